using FedOcr.Common.Files;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;

namespace FedOcr.Cli;

/// <summary>Writes a model in the format that its file name promises.</summary>
internal static class ModelOutput
{
    public static bool IsOnnxName(string path) => path.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase);

    /// <summary><paramref name="file"/> is the model's own file, if it came as one and should keep its hash.</summary>
    public static void SaveModel(this Terminal terminal, Model model, string path, byte[]? file = null)
    {
        if (!IsOnnxName(path))
        {
            UserFile.Write(path, file ?? ModelFile.ToBytes(model));
            return;
        }

        UserFile.Write(path, OnnxExport.Write(model, int8: false));
        terminal.Note(
            $"{path} is an ONNX export, which reads but cannot be trained further. "
                + "For that, end the name with .safetensors."
        );
    }
}
