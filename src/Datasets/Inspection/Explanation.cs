using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Inference.Tasks;
using SkiaSharp;

namespace FedOcr.Datasets.Inspection;

/// <summary>Heat maps of what a model computes for one image, drawn one below the other so that their columns line up.</summary>
internal static class Explanation
{
    private const int Left = 44;
    private const int MapWidth = 800;
    private const int TitleHeight = 34;

    /// <summary>The task whose models can be explained.</summary>
    public static ModelTask Task => ModelTask.Recognition;

    public static (byte[] Png, Reading Reading) Draw(Model model, GrayImage image)
    {
        using var recognizer = new Recognizer(model);
        Reading reading = recognizer.Read(image);
        HeatMap[] maps = [.. Maps(model, recognizer, model.Spec.Preparation.Prepare(image), reading)];

        using var surface = SKSurface.Create(
            new SKImageInfo(Left + MapWidth + 16, maps.Sum(map => TitleHeight + map.Height) + 16)
        );
        using var captions = new Captions();
        surface.Canvas.Clear(SKColors.White);
        int top = 0;
        foreach (HeatMap map in maps)
        {
            captions.Draw(surface.Canvas, map.Title, Left, top + 15, height: 11, MapWidth);
            map.Draw(surface.Canvas, captions, top + TitleHeight);
            top += TitleHeight + map.Height;
        }

        using SKImage picture = surface.Snapshot();
        return (picture.ToPng(), reading);
    }

    private static IEnumerable<HeatMap> Maps(Model model, Recognizer recognizer, InputPlane input, Reading reading)
    {
        Architecture architecture = model.Spec.Architecture;
        Value classLayer = architecture.Values.Single(value =>
            value.Operation is Conv { Name: Architecture.ClassLayer }
        );
        string[] classes = ["gap", .. model.Spec.Alphabet.Characters.Select(character => character.ToString())];
        HeatMap After(Value last, string title, string[]? names = null)
        {
            using var network = new OnnxNetwork(model, last);
            var (values, channels) = network.Run(input);
            return HeatMap.ByColumn(title, values, channels, names);
        }

        yield return new HeatMap(
            FormattableString.Invariant($"Input, read as {reading.Text} ({reading.Confidence:P0})"),
            input.Height,
            input.Width,
            (y, x) => input.Values[(y * input.Width) + x],
            null
        );
        yield return After(classLayer.Inputs[0], "Latent features of each column");
        if (architecture.Output.Operation is SlotProjection slots)
        {
            float[] attention = model[slots.Attention.Name].ToArray();
            yield return After(architecture.Output.Inputs[0], "Class scores of each column", classes);
            yield return new HeatMap(
                "Attention of each slot to the columns",
                slots.Slots,
                slots.Columns,
                (y, x) => attention[(y * slots.Columns) + x],
                [.. Enumerable.Range(1, slots.Slots).Select(slot => $"{slot}")]
            );
        }

        yield return HeatMap.ByColumn(
            $"Class probabilities of each {(model.Spec.Kind.HasSlots ? "slot" : "column")}",
            recognizer.Score(input).Probabilities,
            classes.Length,
            classes
        );
    }

    private sealed record HeatMap(string Title, int Rows, int Columns, Func<int, int, float> Value, string[]? RowNames)
    {
        public int Height => Rows * RowHeight;

        private int RowHeight => RowNames is null ? 4 : 13;

        public static HeatMap ByColumn(string title, float[] values, int rows, string[]? names) =>
            new(title, rows, values.Length / rows, (y, x) => values[(x * rows) + y], names);

        // Blue is positive, orange negative and white zero.
        public void Draw(SKCanvas canvas, Captions captions, int top)
        {
            float peak =
                1e-6f + Enumerable.Range(0, Rows * Columns).Max(i => Math.Abs(Value(i / Columns, i % Columns)));
            using var cells = new SKBitmap(Columns, Rows);
            cells.Pixels =
            [
                .. Enumerable.Range(0, Rows * Columns).Select(i => Shade(Value(i / Columns, i % Columns) / peak)),
            ];
            using var image = SKImage.FromBitmap(cells);
            canvas.DrawImage(
                image,
                SKRect.Create(Left, top, MapWidth, Height),
                new SKSamplingOptions(SKFilterMode.Nearest)
            );
            foreach (var (row, name) in (RowNames ?? []).Index())
            {
                captions.Draw(canvas, name, 12, top + (row * RowHeight) + 2, height: 8);
            }
        }

        private static SKColor Shade(float value)
        {
            byte Toward(int positive, int negative) =>
                (byte)float.Lerp(247, value > 0 ? positive : negative, Math.Abs(value));
            return new SKColor(Toward(8, 200), Toward(60, 85), Toward(150, 0));
        }
    }
}
