using System.Numerics;

namespace FedOcr.Inference.Imaging;

internal static class AffineWarp
{
    /// <summary>
    /// The levels of a canvas on which the image is placed by <paramref name="move"/>. Where it does not reach, they
    /// are <paramref name="outside"/>.
    /// </summary>
    public static float[] Apply(GrayImage image, Matrix3x2 move, int width, int height, float outside)
    {
        Matrix3x2.Invert(move, out Matrix3x2 back);
        var source = new LevelGrid<byte>(image.Pixels, image.Width, image.Height);
        float[] levels = new float[width * height];
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
            {
                var at = Vector2.Transform(new Vector2(x + 0.5f, y + 0.5f), back);
                bool isOutside = at.X < 0 || at.Y < 0 || at.X > image.Width || at.Y > image.Height;
                levels[(y * width) + x] = isOutside ? outside : source.At(at.X - 0.5f, at.Y - 0.5f);
            }
        }

        return levels;
    }
}
