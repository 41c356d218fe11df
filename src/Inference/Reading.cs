namespace FedOcr.Inference;

/// <summary>What a model read in one image.</summary>
/// <param name="Text">The line's text.</param>
/// <param name="Confidence">The probability, from 0 to 1, that the model gives to exactly this text.</param>
public sealed record Reading(string Text, double Confidence);
