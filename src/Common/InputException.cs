// It was released in this namespace, and FedOcr.Inference forwards to it.
namespace FedOcr.Inference;

/// <summary>
/// A file or setting cannot be used. The message names it, the cause and the remedy, and is fit to show to a user.
/// </summary>
/// <param name="message">What is wrong, and what to do about it.</param>
/// <param name="cause">The underlying failure, if there is one.</param>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
