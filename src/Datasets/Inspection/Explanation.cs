using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Inference.Tasks;
using SkiaSharp;

namespace FedOcr.Datasets.Inspection;

/// <summary>
/// Heat maps of what a model computes for one image, drawn one below the other so that their columns line up.
/// </summary>
internal static class Explanation
{
    private const int Margin = 16;
    private const int TitleHeight = 34;

    /// <summary>The task whose models can be explained.</summary>
    public static ModelTask Task => ModelTask.Recognition;

    public static (byte[] Png, Reading Reading) Draw(Model model, GrayImage image)
    {
        using var recognizer = new Recognizer(model);
        Reading reading = recognizer.Read(image);
        HeatMap[] maps = [.. Maps(model, recognizer, model.Spec.Preparation.Prepare(image), reading)];

        int height = maps.Sum(map => TitleHeight + map.Height) + Margin;
        using var surface = SKSurface.Create(new SKImageInfo(HeatMap.Left + HeatMap.Width + Margin, height));
        using var captions = new Captions();
        surface.Canvas.Clear(SKColors.White);
        int top = 0;
        foreach (HeatMap map in maps)
        {
            captions.Draw(surface.Canvas, map.Title, HeatMap.Left, top + 15, height: 11, HeatMap.Width);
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

        string inputTitle = FormattableString.Invariant($"Input, read as {reading.Text} ({reading.Confidence:P0})");
        yield return HeatMap.ByRow(inputTitle, input.Values, input.Height, input.Width, names: null);
        yield return After(classLayer.Inputs[0], "Latent features of each column");

        if (architecture.Output.Operation is SlotProjection slots)
        {
            yield return After(architecture.Output.Inputs[0], "Class scores of each column", classes);
            yield return Attention(model, slots);
        }

        string step = model.Spec.Kind.HasSlots ? "slot" : "column";
        float[] probabilities = recognizer.Score(input).Probabilities;
        yield return HeatMap.ByColumn($"Class probabilities of each {step}", probabilities, classes.Length, classes);
    }

    private static HeatMap Attention(Model model, SlotProjection slots)
    {
        float[] attention = model[slots.Attention.Name].ToArray();
        string[] names = [.. Enumerable.Range(1, slots.Slots).Select(slot => $"{slot}")];
        return HeatMap.ByRow("Attention of each slot to the columns", attention, slots.Slots, slots.Columns, names);
    }
}
