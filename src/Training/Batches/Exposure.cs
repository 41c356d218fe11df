using System.Numerics;
using System.Numerics.Tensors;
using FedOcr.Common;

namespace FedOcr.Training.Batches;

/// <summary>Varies the focus, the grey scale, the shading and the noise of an image.</summary>
internal static class Exposure
{
    public static void Vary(Span<float> levels, int width, float strength, SeededRandom random)
    {
        if (random.Chance(0.25 * strength))
        {
            Blur(levels, step: 1, random);
            Blur(levels, step: width, random);
        }

        // Bending the grey scale makes strokes bolder or thinner.
        float darkest = TensorPrimitives.Min(levels);
        float range = TensorPrimitives.Max(levels) - darkest + 1;
        float bend = Math.Min(1, strength) * random.Within(0.9f) / range;
        float shade = strength * random.Within(0.25f) * range / width;
        float noise = strength * 0.08f * range * random.Next() * random.Next();
        float[] grain = new float[width];
        for (int start = 0; start < levels.Length; start += width)
        {
            random.FillWithGrain(grain);
            Span<float> row = levels.Slice(start, width);
            int x = 0;
            for (; x + Vector<float>.Count <= width; x += Vector<float>.Count)
            {
                Vector<float> level = new Vector<float>(row[x..]) - new Vector<float>(darkest);
                Vector<float> bent = level + (bend * level * (new Vector<float>(range) - level));
                Vector<float> shaded = bent + (shade * Vector.CreateSequence<float>(x, 1));
                (shaded + (noise * new Vector<float>(grain, x))).CopyTo(row[x..]);
            }

            for (; x < width; x++)
            {
                float level = row[x] - darkest;
                row[x] = level + (bend * level * (range - level)) + (shade * x) + (noise * grain[x]);
            }
        }
    }

    private static void Blur(Span<float> levels, int step, SeededRandom random)
    {
        float[] neighbours = [.. levels[step..]];
        TensorPrimitives.Lerp(levels[..^step], neighbours, random.Uniform(0.1f, 0.5f), levels[..^step]);
    }
}
