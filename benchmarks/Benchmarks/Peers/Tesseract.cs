using System.Runtime.InteropServices;
using System.Text;
using FedOcr.Inference;

namespace FedOcr.Benchmarks.Peers;

/// <summary>Debian's Tesseract through its C API, so that no process start is counted against it.</summary>
internal static class Tesseract
{
    private const string Library = "libtesseract.so.5";
    private const string Images = "liblept.so.5";
    private const string Models = "/usr/share/tesseract-ocr/5/tessdata";
    private const int SingleLine = 7;

    public static Engine Open(string alphabet)
    {
        nint api = Directory.Exists(Models) ? TessBaseAPICreate() : 0;
        byte[] allowed = Utf8(alphabet + alphabet.ToLowerInvariant());
        bool isReady =
            api != 0
            && TessBaseAPIInit3(api, Utf8(Models), Utf8("eng")) == 0
            && TessBaseAPISetVariable(api, Utf8("tessedit_char_whitelist"), allowed) != 0;
        if (!isReady)
        {
            throw new InputException("Tesseract does not load. Install Debian's tesseract-ocr package.");
        }

        TessBaseAPISetPageSegMode(api, SingleLine);
        return new Engine(
            image => [Read(api, image)],
            [Path.Combine(Models, "eng.traineddata")],
            () => TessBaseAPIDelete(api)
        );
    }

    private static string Read(nint api, byte[] image)
    {
        nint picture = pixReadMem(image, (nuint)image.Length);
        TessBaseAPISetImage2(api, picture);
        nint utf8 = TessBaseAPIGetUTF8Text(api);
        string text = Marshal.PtrToStringUTF8(utf8) ?? "";
        TessDeleteText(utf8);
        pixDestroy(ref picture);
        return text;
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text + '\0');

    [DllImport(Library)]
    private static extern nint TessBaseAPICreate();

    [DllImport(Library)]
    private static extern void TessBaseAPIDelete(nint api);

    [DllImport(Library)]
    private static extern int TessBaseAPIInit3(nint api, byte[] folder, byte[] language);

    [DllImport(Library)]
    private static extern int TessBaseAPISetVariable(nint api, byte[] name, byte[] value);

    [DllImport(Library)]
    private static extern void TessBaseAPISetPageSegMode(nint api, int mode);

    [DllImport(Library)]
    private static extern void TessBaseAPISetImage2(nint api, nint picture);

    [DllImport(Library)]
    private static extern nint TessBaseAPIGetUTF8Text(nint api);

    [DllImport(Library)]
    private static extern void TessDeleteText(nint text);

    [DllImport(Images)]
    private static extern nint pixReadMem(byte[] file, nuint length);

    [DllImport(Images)]
    private static extern void pixDestroy(ref nint picture);
}
