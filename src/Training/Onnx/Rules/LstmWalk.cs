using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace FedOcr.Training.Onnx;

/// <summary>
/// One direction of an LSTM from step to step, for all lines at once. Its tensors have a row for each step and line.
/// </summary>
/// <param name="plan">Names its tensors.</param>
/// <param name="hidden">The size of its state.</param>
/// <param name="firstStateWeight">
/// Where its weights for the last state, [gates, hidden], start in the flat vector.
/// </param>
/// <param name="isReversed">Whether it goes from the last step to the first.</param>
internal sealed class LstmWalk(Plan plan, int hidden, int firstStateWeight, bool isReversed)
{
    public const int GateCount = 4;

    private readonly SmallProduct _intoGates = new(depth: hidden, width: GateCount * hidden);
    private readonly SmallProduct _intoState = new(depth: GateCount * hidden, width: hidden);

    // All that the walk back needs: for each step, each of the parts as [padded lines, hidden].
    private float[] _memory = [];
    private int _lines;
    private int _steps;

    private enum Part
    {
        InputGate,
        ForgetGate,
        Candidate,
        OutputGate,
        Cell,
        SquashedCell,
        Count,
    }

    public HostTensor<float> States { get; } = plan.NewTensor<float>();

    /// <summary>The state with which each step began.</summary>
    public HostTensor<float> StatesBefore { get; } = plan.NewTensor<float>();

    public HostTensor<float> DriveGradients { get; } = plan.NewTensor<float>();

    private int Gates => GateCount * hidden;

    // Whole vectors, so that no loop needs a tail.
    private int PaddedLines => SmallProduct.PaddedRows(_lines);

    private int PartLength => PaddedLines * hidden;

    public void Forward(ReadOnlySpan<float> drive, float[] weights, int lines)
    {
        Start(lines, steps: drive.Length / Gates / lines);
        _intoGates.Load(weights.AsSpan(firstStateWeight), depthStride: 1, widthStride: hidden);
        Span<float> states = States.Resize(_steps * lines, hidden);
        Span<float> statesBefore = StatesBefore.Resize(_steps * lines, hidden);
        float[] state = new float[PartLength];
        int length = lines * hidden;
        for (int turn = 0; turn < _steps; turn++)
        {
            int step = StepAt(turn);
            state.AsSpan(0, length).CopyTo(statesBefore[(step * length)..]);
            SumIntoGates(turn, state, drive[(step * lines * Gates)..]);
            Advance(turn, state);
            state.AsSpan(0, length).CopyTo(states[(step * length)..]);
        }
    }

    /// <summary>The rows of <paramref name="stateGradients"/> start <paramref name="rowStride"/> apart.</summary>
    public void Backward(ReadOnlySpan<float> stateGradients, int rowStride, float[] weights)
    {
        _intoState.Load(weights.AsSpan(firstStateWeight), depthStride: hidden, widthStride: 1);
        Span<float> driveGradients = DriveGradients.Resize(_steps * _lines, Gates);
        float[] ofState = new float[PartLength];
        float[] ofCell = new float[PartLength];
        float[] ofGates = new float[PaddedLines * Gates];
        for (int turn = _steps - 1; turn >= 0; turn--)
        {
            int firstRow = StepAt(turn) * _lines;
            _intoState.Multiply(ofGates, PaddedLines);
            for (int line = 0; line < _lines; line++)
            {
                ReadOnlySpan<float> fromAbove = stateGradients.Slice((firstRow + line) * rowStride, hidden);
                TensorPrimitives.Add(_intoState.Row(line), fromAbove, ofState.AsSpan(line * hidden, hidden));
            }

            Retreat(turn, Vectors(ofState), Vectors(ofCell));
            GatherGates(turn, ofGates);
            ofGates.AsSpan(0, _lines * Gates).CopyTo(driveGradients[(firstRow * Gates)..]);
        }
    }

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    private int StepAt(int turn) => isReversed ? _steps - 1 - turn : turn;

    // Turn -1 holds the empty cell with which the walk begins.
    private Span<float> PartOf(int turn, Part part) =>
        _memory.AsSpan((((turn + 1) * (int)Part.Count) + (int)part) * PartLength, PartLength);

    private void Start(int lines, int steps)
    {
        _lines = lines;
        _steps = steps;
        int length = (steps + 1) * (int)Part.Count * PartLength;
        if (_memory.Length < length)
        {
            _memory = new float[length];
        }

        PartOf(-1, Part.Cell).Clear();
    }

    private void SumIntoGates(int turn, float[] state, ReadOnlySpan<float> drive)
    {
        _intoGates.Multiply(state, PaddedLines);
        for (int line = 0; line < _lines; line++)
        {
            Span<float> sums = _intoGates.Row(line);
            TensorPrimitives.Add(sums, drive.Slice(line * Gates, Gates), sums);
        }

        for (int gate = 0; gate < GateCount; gate++)
        {
            Span<float> part = PartOf(turn, (Part)gate);
            for (int line = 0; line < PaddedLines; line++)
            {
                _intoGates.Row(line).Slice(gate * hidden, hidden).CopyTo(part[(line * hidden)..]);
            }
        }
    }

    private void GatherGates(int turn, Span<float> byLine)
    {
        for (int gate = 0; gate < GateCount; gate++)
        {
            Span<float> part = PartOf(turn, (Part)gate);
            for (int line = 0; line < _lines; line++)
            {
                part.Slice(line * hidden, hidden).CopyTo(byLine[((line * Gates) + (gate * hidden))..]);
            }
        }
    }

    private void Advance(int turn, Span<float> stateValues)
    {
        Span<Vector<float>> input = Vectors(PartOf(turn, Part.InputGate));
        Span<Vector<float>> forget = Vectors(PartOf(turn, Part.ForgetGate));
        Span<Vector<float>> candidate = Vectors(PartOf(turn, Part.Candidate));
        Span<Vector<float>> output = Vectors(PartOf(turn, Part.OutputGate));
        Span<Vector<float>> cellBefore = Vectors(PartOf(turn - 1, Part.Cell));
        Span<Vector<float>> cell = Vectors(PartOf(turn, Part.Cell));
        Span<Vector<float>> squashed = Vectors(PartOf(turn, Part.SquashedCell));
        Span<Vector<float>> state = Vectors(stateValues);
        for (int i = 0; i < state.Length; i++)
        {
            input[i] = Squash.Sigmoid(input[i]);
            forget[i] = Squash.Sigmoid(forget[i]);
            candidate[i] = Squash.Tanh(candidate[i]);
            output[i] = Squash.Sigmoid(output[i]);
            cell[i] = (forget[i] * cellBefore[i]) + (input[i] * candidate[i]);
            squashed[i] = Squash.Tanh(cell[i]);
            state[i] = output[i] * squashed[i];
        }
    }

    // Replaces each gate by the gradient of its sum, and moves the cell's gradient one step back.
    private void Retreat(int turn, Span<Vector<float>> ofState, Span<Vector<float>> ofCell)
    {
        Span<Vector<float>> inputs = Vectors(PartOf(turn, Part.InputGate));
        Span<Vector<float>> forgets = Vectors(PartOf(turn, Part.ForgetGate));
        Span<Vector<float>> candidates = Vectors(PartOf(turn, Part.Candidate));
        Span<Vector<float>> outputs = Vectors(PartOf(turn, Part.OutputGate));
        Span<Vector<float>> cellBefore = Vectors(PartOf(turn - 1, Part.Cell));
        Span<Vector<float>> squashed = Vectors(PartOf(turn, Part.SquashedCell));
        Vector<float> one = Vector<float>.One;
        for (int i = 0; i < ofState.Length; i++)
        {
            var (input, forget, candidate, output) = (inputs[i], forgets[i], candidates[i], outputs[i]);
            Vector<float> cell = ofCell[i] + (ofState[i] * output * (one - (squashed[i] * squashed[i])));
            inputs[i] = cell * candidate * input * (one - input);
            forgets[i] = cell * cellBefore[i] * forget * (one - forget);
            candidates[i] = cell * input * (one - (candidate * candidate));
            outputs[i] = ofState[i] * squashed[i] * output * (one - output);
            ofCell[i] = cell * forget;
        }
    }
}
