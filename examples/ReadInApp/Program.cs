// Reads cropped lines: dotnet run --project examples/ReadInApp -- MODEL IMAGE...
using FedOcr.Inference;

if (args is not [var model, _, ..])
{
    Console.Error.WriteLine("Give a model file, or the word starter, and then some images.");
    return 2;
}

try
{
    // Load once. One recognizer serves any number of threads.
    using var recognizer = Recognizer.Load(model);
    foreach (string image in args[1..])
    {
        var (text, confidence) = recognizer.Read(image);
        Console.WriteLine($"{image}: {text} ({confidence:P0} sure)");
    }

    return 0;
}
catch (InputException e)
{
    Console.Error.WriteLine(e.Message);
    return 2;
}
