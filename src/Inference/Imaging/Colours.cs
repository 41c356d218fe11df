using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FedOcr.Inference.Imaging;

/// <summary>Turns red, green, blue and alpha bytes into opaque grey.</summary>
internal static class Colours
{
    public static void ToGrey(ReadOnlySpan<uint> rgba, Span<byte> grey)
    {
        int lanes = Vector128<uint>.Count;
        var common = Vector128<uint>.AllBitsSet;
        int done = 0;
        for (; done + (4 * lanes) <= rgba.Length; done += 4 * lanes)
        {
            ReadOnlySpan<Vector128<uint>> pixels = MemoryMarshal.Cast<uint, Vector128<uint>>(
                rgba.Slice(done, 4 * lanes)
            );
            common &= pixels[0] & pixels[1] & pixels[2] & pixels[3];
            Vector128
                .Narrow(
                    Vector128.Narrow(Luma(pixels[0]), Luma(pixels[1])),
                    Vector128.Narrow(Luma(pixels[2]), Luma(pixels[3]))
                )
                .CopyTo(grey[done..]);
        }

        for (; done < rgba.Length; done++)
        {
            common &= Vector128.Create(rgba[done]);
            grey[done] = (byte)Luma(Vector128.Create(rgba[done]))[0];
        }

        if (!Vector128.EqualsAll(common >> 24, Vector128.Create(255u)))
        {
            int ground = GroundFor(rgba, grey);
            for (int i = 0; i < grey.Length; i++)
            {
                int alpha = (int)(rgba[i] >> 24);
                grey[i] = (byte)(((grey[i] * alpha) + (ground * (255 - alpha)) + 127) / 255);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> Luma(Vector128<uint> rgba)
    {
        // Red and blue, and green and alpha, as pairs of 16-bit halves, which multiply faster than whole words.
        Vector128<uint> weighted = (
            (rgba.AsUInt16() & Vector128.Create((ushort)255)) * Vector128.Create(77u | (29u << 16)).AsUInt16()
            + ((rgba.AsUInt16() >> 8) * Vector128.Create(150u).AsUInt16())
        ).AsUInt32();
        return ((weighted & Vector128.Create(0xFFFFu)) + (weighted >> 16) + Vector128.Create(128u)) >> 8;
    }

    // Bare ink needs a contrasting ground. A picture that only has clear edges needs one that blends in.
    private static int GroundFor(ReadOnlySpan<uint> rgba, ReadOnlySpan<byte> grey)
    {
        double cover = 1e-9,
            sum = 0,
            squares = 0;
        for (int i = 0; i < grey.Length; i++)
        {
            double alpha = (rgba[i] >> 24) / 255.0;
            cover += alpha;
            sum += alpha * grey[i];
            squares += alpha * grey[i] * grey[i];
        }

        double mean = sum / cover;
        bool isPicture = cover > grey.Length / 2.0 && (squares / cover) - (mean * mean) > 100;
        return isPicture ? (int)mean
            : mean < 128 ? 255
            : 0;
    }
}
