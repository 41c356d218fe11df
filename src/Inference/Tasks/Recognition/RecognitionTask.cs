using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Tasks;

/// <summary>Reads a cropped line. The decoders turn its output into text.</summary>
internal sealed class RecognitionTask : ModelTask
{
    public override string Noun => "recognizer";

    public override bool ReadsText => true;

    public override Alphabet ClassesFor(string? characters)
    {
        if (characters is null)
        {
            throw new InputException(
                """'alphabet' is missing. List the characters to read, as in "alphabet": "0123456789"."""
            );
        }

        return new Alphabet(characters);
    }
}
