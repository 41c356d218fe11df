using Microsoft.ML.OnnxRuntime;
using DataType = Onnx.TensorProto.Types.DataType;

namespace FedOcr.Training.Onnx;

internal abstract class HostTensor(string name)
{
    public string Name => name;

    public abstract DataType Type { get; }

    /// <summary>Lends the values to ONNX Runtime, without a copy.</summary>
    public abstract OrtValue Lend();
}

/// <summary>A tensor that C# fills. Its memory is kept from one pass to the next.</summary>
internal sealed class HostTensor<T>(string name) : HostTensor(name)
    where T : unmanaged
{
    private T[] _values = [];
    private long[] _shape = [];
    private int _length;

    public override DataType Type =>
        default(T) switch
        {
            int => DataType.Int32,
            long => DataType.Int64,
            _ => DataType.Float,
        };

    public Span<T> Values => _values.AsSpan(0, _length);

    /// <summary>Returns its values, which are left over from earlier passes.</summary>
    public Span<T> Resize(params ReadOnlySpan<int> shape)
    {
        _shape = new long[shape.Length];
        _length = 1;
        for (int axis = 0; axis < shape.Length; axis++)
        {
            _shape[axis] = shape[axis];
            _length *= shape[axis];
        }

        if (_values.Length < _length)
        {
            _values = new T[_length];
        }

        return Values;
    }

    public override OrtValue Lend() =>
        OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, _values.AsMemory(0, _length), _shape);
}
