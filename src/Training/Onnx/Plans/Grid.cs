namespace FedOcr.Training.Onnx;

/// <summary>
/// The points of a value in one batch. Here every value is a matrix with a row of channels for each point, in the order
/// image, column, row. A column's points are then adjacent, and so are the steps of a line.
/// </summary>
internal readonly record struct Grid(int Images, int Width, int Height)
{
    public int Points => Images * Width * Height;

    public int IndexOf(int image, int x, int y) => (((image * Width) + x) * Height) + y;
}
