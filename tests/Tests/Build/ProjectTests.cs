using System.Diagnostics;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.Json;
using System.Xml.Linq;
using FedOcr.Inference.Imaging;

namespace FedOcr.Tests.Build;

public sealed class ProjectTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Common"] = [],
        ["Aggregation"] = [],
        ["Protocol"] = ["Common"],
        ["Inference"] = ["Common"],
        ["Web"] = ["Common"],
        ["Datasets"] = ["Inference"],
        ["Training"] = ["Datasets"],
        ["Models"] = ["Training"],
        ["Coordinator"] = ["Protocol", "Aggregation", "Datasets", "Web"],
        ["EdgeNode"] = ["Protocol", "Aggregation", "Training", "Web"],
        ["ClientNode"] = ["EdgeNode", "Models"],
        ["Simulation"] = ["Coordinator", "EdgeNode"],
        ["Cli"] = ["Simulation", "Models"],
    };

    private static string Source => Path.Combine(RepositoryRoot, "src");

    [Fact]
    public void Projects_ReferenceOnlyWhatTheyMay() =>
        Assert.All(Directory.GetFiles(Source, "*.csproj", SearchOption.AllDirectories), project =>
        {
            var references = XDocument
                .Load(project)
                .Descendants("ProjectReference")
                .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value));
            Assert.Empty(references.Except(MayUse[Path.GetFileNameWithoutExtension(project)]));
        });

    [Theory]
    [InlineData("TorchSharp", "Models")]
    [InlineData("Orleans", "Coordinator")]
    public void HeavyLibrary_IsUsedByOneProject(string library, string owner) =>
        Assert.Equal(
            [owner],
            Directory
                .GetFiles(Source, "*.cs", SearchOption.AllDirectories)
                .Where(file =>
                    File.ReadLines(file)
                        .Any(line =>
                            line.StartsWith("using ", StringComparison.Ordinal)
                            && line.Contains(library, StringComparison.Ordinal)
                        )
                )
                .Select(file => Path.GetRelativePath(Source, file).Split(Path.DirectorySeparatorChar)[0])
                .Distinct()
        );

    /// <summary>
    /// They make a temporary Scalar, which the garbage collector can free in the middle of the native call.
    /// </summary>
    [Fact]
    public void Models_UsesNoTensorOperator()
    {
        using var assembly = new PEReader(File.OpenRead(Path.Combine(AppContext.BaseDirectory, "FedOcr.Models.dll")));
        MetadataReader metadata = assembly.GetMetadataReader();
        string[] used =
        [
            .. metadata
                .MemberReferences.Select(metadata.GetMemberReference)
                .Where(member =>
                    member.Parent.Kind == HandleKind.TypeReference
                    && metadata.GetString(metadata.GetTypeReference((TypeReferenceHandle)member.Parent).Name)
                        == "Tensor"
                )
                .Select(member => metadata.GetString(member.Name)),
        ];
        Assert.Contains("log_softmax", used);
        Assert.DoesNotContain(used, name => name.StartsWith("op_", StringComparison.Ordinal));
    }

    [Fact]
    public void TorchSharpLibrary_InTheOutput_DiffersFromThePackageByTheWeakFlagAlone()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only the Linux library is patched.");
        using var assets = JsonDocument.Parse(
            File.ReadAllText(Path.Combine(RepositoryRoot, "artifacts", "obj", "Tests", "project.assets.json"))
        );
        string cache = assets.RootElement.GetProperty("packageFolders").EnumerateObject().First().Name;
        string package = assets
            .RootElement.GetProperty("libraries")
            .EnumerateObject()
            .Single(library => library.Name.StartsWith("TorchSharp/", StringComparison.Ordinal))
            .Name;
        byte[] packaged = File.ReadAllBytes(
            Path.Combine(cache, package.ToLowerInvariant(), "runtimes/linux-x64/native/libLibTorchSharp.so")
        );
        byte[] built = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "libLibTorchSharp.so"));

        Assert.Equal([(0, 2)], packaged.Zip(built).Where(pair => pair.First != pair.Second));
    }

    [Fact]
    public async Task Read_LoadsNeitherLibtorchNorOrleans()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Reads the process's memory map.");
        using var folder = new TempFolder();
        string image = folder.Write(new string('a', 200) + ".png", Generator().Make(1).Image.ToPng());

        // Nobody takes its output, so it stops at a full pipe with all that reading needs loaded.
        using var process = Process.Start(
            new ProcessStartInfo(
                "dotnet",
                [
                    Path.Combine(AppContext.BaseDirectory, "fedocr.dll"),
                    "read",
                    "starter",
                    .. Enumerable.Repeat(image, 600),
                ]
            )
            {
                RedirectStandardOutput = true,
            }
        )!;
        await process.StandardOutput.ReadLineAsync(Stop);
        string loaded = File.ReadAllText($"/proc/{process.Id}/maps");
        process.Kill();

        Assert.Contains("libonnxruntime", loaded);
        Assert.DoesNotMatch("(?i)torch|orleans", loaded);
    }

    [Fact]
    public async Task Coordinator_RunningAJob_NeverLoadsLibtorch()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Reads the process's modules.");
        using var folder = new TempFolder();
        using var coordinator = ChildProcess.Fedocr(
            "coordinator",
            "--state",
            folder["state"],
            "--urls",
            "http://127.0.0.1:0"
        );
        string url = await coordinator.WaitForUrlAsync();
        await Fedocr.RunAsync(
            "job",
            "create",
            folder.Write("job.json", """{"name": "a", "alphabet": "01"}"""),
            "--url",
            url,
            "--token",
            File.ReadAllText(folder["state/admin.token"])
        );

        using var process = Process.GetProcessById(coordinator.Id);
        string[] modules = [.. process.Modules.Cast<ProcessModule>().Select(module => module.ModuleName)];
        Assert.Contains(modules, module => module.Contains("sqlite", StringComparison.Ordinal));
        Assert.DoesNotContain(modules, module => module.Contains("torch", StringComparison.OrdinalIgnoreCase));
    }
}
