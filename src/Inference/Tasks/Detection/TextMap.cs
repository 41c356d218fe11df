using System.Numerics;
using System.Numerics.Tensors;
using FedOcr.Inference.Photos;

namespace FedOcr.Inference.Tasks;

/// <summary>A line that a detector found.</summary>
/// <param name="Outline">It runs to the right, unless it is vertical.</param>
/// <param name="Score">The mean probability within it.</param>
/// <param name="Upright">From 1 if the detector is sure that the line reads that way, to -1 if it is sure of the opposite.</param>
internal readonly record struct Detection(Quad Outline, float Score, float Upright);

/// <summary>
/// A detector's output. Each cell of 4×4 pixels has four logits that its quarters lie in the kernel of a line, which is the
/// line shrunk so that neighbours do not touch; four thresholds, used in training only; and the direction of reading.
/// </summary>
internal sealed class TextMap
{
    public const int CellSize = 4;
    public const int PointSize = 2;
    public const int PointsInCell = 4;
    public const int Channels = (2 * PointsInCell) + 2;

    /// <summary>Added to the logits, so that an untrained network sees little text, as most photos have.</summary>
    public const float Prior = -3;

    /// <summary>A kernel with a lower mean probability is not taken for a line.</summary>
    public const float LeastScore = 0.7f;

    // A line is shrunk by this share of its area over its perimeter.
    private const float Shrinkage = 0.5f;
    private const float Faintest = 0.3f;
    private const float LeastPoints = 5;

    private readonly float[] _output;
    private readonly float[] _probabilities;
    private readonly int _width;

    public TextMap(float[] output, int inputWidth)
    {
        (_output, _width) = (output, inputWidth / PointSize);
        _probabilities = new float[output.Length / Channels * PointsInCell];
        for (int y = 0, point = 0; point < _probabilities.Length; y++)
        {
            for (int x = 0; x < _width; x++)
            {
                var (cell, quarter) = Locate(x, y, _width);
                _probabilities[point++] = Math.Clamp(output[(cell * Channels) + quarter] + Prior, -20, 20);
            }
        }

        TensorPrimitives.Sigmoid(_probabilities, _probabilities);
    }

    /// <summary>Where a point of a map of that width is kept.</summary>
    public static (int Cell, int Quarter) Locate(int x, int y, int width) =>
        (((y >> 1) * (width >> 1)) + (x >> 1), ((y & 1) << 1) + (x & 1));

    public static float ShrinkDistance(Quad line) => Shrinkage * line.Area / (2 * (line.Width + line.Height));

    /// <summary>The lines, in the input's pixels.</summary>
    public List<Detection> Lines(float leastScore = LeastScore)
    {
        List<Detection> lines = [];
        bool[] taken = new bool[_probabilities.Length];
        for (int seed = 0; seed < taken.Length; seed++)
        {
            if (
                _probabilities[seed] > leastScore
                && !taken[seed]
                && Measure(Kernel(seed, taken)) is { } line
                && line.Score >= leastScore
            )
            {
                lines.Add(line);
            }
        }

        return lines;
    }

    private List<int> Kernel(int seed, bool[] taken)
    {
        List<int> points = [seed];
        taken[seed] = true;
        for (int next = 0; next < points.Count; next++)
        {
            var (point, x) = (points[next], points[next] % _width);
            foreach (
                int neighbour in (ReadOnlySpan<int>)
                    [x > 0 ? point - 1 : -1, x + 1 < _width ? point + 1 : -1, point - _width, point + _width]
            )
            {
                if (
                    neighbour >= 0
                    && neighbour < taken.Length
                    && !taken[neighbour]
                    && _probabilities[neighbour] > Faintest
                )
                {
                    taken[neighbour] = true;
                    points.Add(neighbour);
                }
            }
        }

        return points;
    }

    // The rectangle with the kernel's moments. Points on its edge count in part, which places it finer than the map's grid.
    private Detection? Measure(List<int> kernel)
    {
        float Share(int point) => Math.Min(1, (_probabilities[point] - Faintest) / (1 - (2 * Faintest)));
        Vector2 Place(int point) => new Vector2((point % _width) + 0.5f, (point / _width) + 0.5f) * PointSize;
        Vector2 Heading(int point) =>
            new(_output.AsSpan((Locate(point % _width, point / _width, _width).Cell * Channels) + (2 * PointsInCell)));
        float mass = kernel.Sum(Share);
        Vector2 Mean(Func<int, Vector2> value) =>
            kernel.Aggregate(Vector2.Zero, (sum, point) => sum + (Share(point) * value(point))) / mass;
        float score = kernel.Sum(point => Share(point) * _probabilities[point]) / mass;
        if (mass < LeastPoints)
        {
            return null;
        }

        // Offsets squared as complex numbers: opposite ones then add up, and their mean has twice the long axis' angle.
        var (centre, heading) = (Mean(Place), Mean(Heading));
        Vector2 doubled = Mean(point =>
            Place(point) - centre is var offset
                ? new((offset.X * offset.X) - (offset.Y * offset.Y), 2 * offset.X * offset.Y)
                : default
        );
        float area = mass * PointSize * PointSize;
        bool isLong = doubled.Length() > area / 12;
        float angle =
            isLong ? MathF.Atan2(doubled.Y, doubled.X) / 2
            : heading.Length() > 0.5f ? MathF.Atan(heading.Y / heading.X)
            : 0;
        var axis = new Vector2(MathF.Cos(angle), MathF.Sin(angle));
        float width = MathF.Sqrt(
            (12 * kernel.Sum(point => Share(point) * MathF.Pow(Vector2.Dot(Place(point) - centre, axis), 2)) / mass)
                + (PointSize * PointSize)
        );
        return new Detection(
            Grown(Quad.Around(centre, axis, width, area / width)),
            score,
            Math.Clamp(Vector2.Dot(heading, axis), -1, 1)
        );
    }

    // Solves for the distance by which the whole line would have been shrunk to this kernel.
    private static Quad Grown(Quad kernel)
    {
        var (square, linear) = (8 - (4 * Shrinkage), (2 - (2 * Shrinkage)) * (kernel.Width + kernel.Height));
        Vector2[] grown = kernel.Inflated(
            (MathF.Sqrt((linear * linear) + (4 * square * Shrinkage * kernel.Area)) - linear) / (2 * square)
        );
        float Extent(Vector2 axis) => 2 * grown.Max(corner => Vector2.Dot(corner - kernel.Centre, axis));
        return Quad.Around(
            kernel.Centre,
            kernel.Heading,
            Extent(kernel.Heading),
            Extent(new Vector2(-kernel.Heading.Y, kernel.Heading.X))
        );
    }
}
