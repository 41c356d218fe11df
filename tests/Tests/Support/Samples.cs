using System.Numerics;
using CsCheck;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Synthesis;
using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Datasets.Synthesis.Scenes;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Photos;

namespace FedOcr.Tests.Support;

internal static class Samples
{
    public const string Digits = SynthOptions.Digits;

    public static CancellationToken Stop => TestContext.Current.CancellationToken;

    public static string RepositoryRoot { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Fixture(string name) => Path.Combine(RepositoryRoot, "tests", "Fixtures", name);

    public static ModelSpec Spec(string kind = "fcn", string alphabet = Digits, int slots = 4) =>
        new(ModelKind.Named(kind), alphabet, slots);

    /// <summary>Four digits in our own glyphs, so that tests do not depend on the machine's fonts.</summary>
    public static StickerGenerator Generator(long seed = 1, Effects effects = Effects.Contrast | Effects.Noise) =>
        new(
            new SynthOptions
            {
                Seed = seed,
                Alphabet = Digits,
                Length = (4, 4),
                Effects = effects,
            },
            FontLibrary.Empty
        );

    public static Sticker[] Stickers(int count, ModelSpec? spec = null, long seed = 1) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(index => Generator(seed).Make(index))
                .Select(made =>
                    Sticker.Fit(
                        made.Image,
                        new LabelRow("sample", "", made.Text),
                        (spec ?? Spec()).Architecture.Preparation
                    )
                ),
        ];

    /// <summary>A grey photo of 400×300 with a sticker set into it at each of the outlines, which must be rectangles.</summary>
    public static MadeScene Photo(params Quad[] places)
    {
        MadeSticker[] lines =
        [
            .. places.Select(
                (_, index) =>
                    new StickerGenerator(
                        new SynthOptions
                        {
                            Alphabet = "23457",
                            Length = (5, 5),
                            Styles = [GlyphStyle.Print],
                            Effects = Effects.None,
                        },
                        FontLibrary.Empty
                    ).Make(index)
            ),
        ];
        float Level(Vector2 point) =>
            places
                .Zip(lines, (place, line) =>
                {
                    Vector2 offset = point - place.TopLeft;
                    var (x, y) = (
                        Vector2.Dot(offset, place.Heading) / place.Width,
                        Vector2.Cross(place.Heading, offset) / place.Height
                    );
                    return x is < 0 or > 1 || y is < 0 or > 1
                        ? 255
                        : new LevelGrid<byte>(line.Image.Pixels, line.Image.Width, line.Image.Height).At(
                            (x * line.Image.Width) - 0.5f,
                            (y * line.Image.Height) - 0.5f
                        );
                })
                .Append(255)
                .Min() * 0.8f;
        return new MadeScene(
            GrayImage.FromLevels(
                400,
                300,
                [.. Enumerable.Range(0, 400 * 300).Select(i => Level(new Vector2((i % 400) + 0.5f, (i / 400) + 0.5f)))]
            ),
            [.. places.Zip(lines, (place, line) => new Region(place, line.Text))]
        );
    }

    public static Quad LineAt(float x, float y, float degrees = 0, float width = 110, float height = 28) =>
        Quad.Around(
            new Vector2(x, y),
            Vector2.Transform(Vector2.UnitX, Matrix3x2.CreateRotation(float.DegreesToRadians(degrees))),
            width,
            height
        );

    /// <summary>Checks a property on the same cases in every run.</summary>
    public static void ForAll<T>(Gen<T> cases, Action<T> check, int count = 200)
    {
        var random = new PCG(1, 42);
        for (int i = 0; i < count; i++)
        {
            check(cases.Generate(random, null, out _));
        }
    }

    /// <summary>Copies of a file with a few of its first bytes changed, some of them also cut short.</summary>
    public static Gen<byte[]> Corruptions(byte[] file, int within) =>
        Gen.Select(
            Gen.Select(Gen.Int[0, Math.Min(within, file.Length) - 1], Gen.Byte).Array[1, 3],
            Gen.Int[0, 4 * file.Length],
            (changes, length) =>
            {
                byte[] copy = [.. file];
                Array.ForEach(changes, change => copy[change.Item1] = change.Item2);
                return copy[..Math.Min(length, copy.Length)];
            }
        );

    /// <summary>Asks until the answer is the wanted one. For other processes and background workers, whose clocks a test cannot move.</summary>
    public static async Task<T> Eventually<T>(Func<Task<T>> ask, Func<T, bool> wanted)
    {
        using var polls = new PeriodicTimer(TimeSpan.FromMilliseconds(50));
        object? last = null;
        for (
            DateTime end = DateTime.UtcNow.AddMinutes(3);
            DateTime.UtcNow < end;
            await polls.WaitForNextTickAsync(Stop)
        )
        {
            try
            {
                if (await ask() is var answer && wanted(answer))
                {
                    return answer;
                }

                last = answer;
            }
            catch (HttpRequestException e)
            {
                last = e.Message;
            }
        }

        throw new TimeoutException($"The last answer was: {last}");
    }

    public static int FreePort()
    {
        using var listener = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        listener.Start();
        return ((System.Net.IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "FedOcr.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
