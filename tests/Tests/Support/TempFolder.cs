using FedOcr.Inference.Imaging;

namespace FedOcr.Tests.Support;

internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("fedocr-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    /// <summary>Writes a site's images and its label file, and returns the rows without their header.</summary>
    public string[] WriteSite(string client, int count, long seed)
    {
        string WriteSticker(int index)
        {
            var made = Generator(seed).Make(index);
            string image = $"img/{client}-photo{index}.png";
            Write(image, made.Image.ToPng());
            return $"{image}\t{made.Text}\t{client}";
        }

        string[] rows = [.. Enumerable.Range(0, count).Select(WriteSticker)];
        WriteLabels($"{client}.tsv", rows);
        return rows;
    }

    public string WriteLabels(string name, IEnumerable<string> rows) =>
        Write(name, string.Join('\n', rows.Prepend("file\ttext\tclient")));

    /// <summary>Splits a command line at its spaces. In it, {} stands for this folder.</summary>
    public string[] Words(string command) => [.. command.Split(' ').Select(word => word.Replace("{}", Root + "/"))];

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
