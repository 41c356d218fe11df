using FedOcr.Inference.Architectures;
using FedOcr.Inference.Onnx;

namespace FedOcr.Training.Onnx;

/// <summary>
/// An LSTM. ONNX has no gradient for its own, so the walk from step to step is an <see cref="LstmWalk"/> in C#.
/// The products over all steps at once stay with ONNX Runtime.
/// </summary>
internal sealed class Recurrence(Site site, Lstm lstm)
{
    private readonly Plan _plan = site.Plan;

    private int Gates => LstmWalk.GateCount * lstm.Hidden;

    public Rule Write()
    {
        // Rows go step by step, and within a step line by line.
        string toSteps = Table(pass =>
            pass.Batch.IsStrip ? pass.Batch.ColumnsByStep() : Transposition(Sides(pass).Lines, Sides(pass).Steps)
        );
        string toColumns = Table(pass =>
            pass.Batch.IsStrip ? pass.Batch.PlacesByColumn() : Transposition(Sides(pass).Steps, Sides(pass).Lines)
        );
        string steps = _plan.Node("Gather", site.X, toSteps);

        // The walks are written next to each other, so that no session stands between them.
        Direction[] directions =
        [
            .. lstm.Directions.Select((name, index) => Prepare(steps, name, isReversed: index > 0)),
        ];
        foreach (Direction direction in directions)
        {
            LstmWalk walk = direction.Walk;
            _plan.OnHost([direction.Drive], [walk.States, walk.StatesBefore], pass =>
                walk.Forward(pass.Read(direction.Drive), pass.Weights, pass.Batch.Count)
            );
        }

        string states = _plan.Writer.Node(
            "Concat",
            [.. directions.Select(direction => direction.Walk.States.Name)],
            GraphWriter.Integer("axis", 1)
        );
        return new Rule(_plan.Node("Gather", states, toColumns), gradient =>
        {
            WalkBack(directions, Scatter(gradient, toColumns, like: states));
            Array.ForEach(directions, direction => AddWeightGradients(direction, steps));
            return site.PassesGradientOn ? [Scatter(StepGradient(directions), toSteps, like: site.X)] : [];
        });
    }

    /// <summary>The order that turns [rows, columns] into [columns, rows].</summary>
    private static long[] Transposition(int rows, int columns)
    {
        long[] order = new long[rows * columns];
        for (int i = 0; i < order.Length; i++)
        {
            order[i] = (i % rows * columns) + (i / rows);
        }

        return order;
    }

    private (int Lines, int Steps) Sides(Pass pass) => (pass.Batch.Count, pass.GridOf(site.Source).Width);

    private string Table(Func<Pass, long[]> rows) =>
        _plan.Feed<long>(
            (pass, tensor) =>
            {
                long[] table = rows(pass);
                table.CopyTo(tensor.Resize(table.Length));
            }
        );

    private Direction Prepare(string steps, string name, bool isReversed)
    {
        int[][] places = [.. lstm.WeightsOf(name).Select(_plan.PlacesOf)];
        string inputWeights = _plan.Weights(places[0], Gates, lstm.In);
        string bias = _plan.Node("Add", _plan.Weights(places[2], Gates), _plan.Weights(places[3], Gates));
        string drive = _plan.Writer.Node("Gemm", [steps, inputWeights, bias], GraphWriter.Integer("transB", 1));
        var walk = new LstmWalk(_plan, lstm.Hidden, firstStateWeight: places[1][0], isReversed);
        return new Direction(walk, drive, inputWeights, places);
    }

    private void WalkBack(Direction[] directions, string stateGradients)
    {
        int channels = site.Value.Channels;
        foreach (var (index, (walk, _, _, _)) in directions.Index())
        {
            _plan.OnHost([stateGradients], [walk.DriveGradients], pass =>
                walk.Backward(pass.Read(stateGradients)[(index * lstm.Hidden)..], channels, pass.Weights)
            );
        }
    }

    private void AddWeightGradients(Direction direction, string steps)
    {
        string drive = direction.Walk.DriveGradients.Name;
        string bias = _plan.SumOver(drive, axis: 0);
        AddTransposedGradient(_plan.TransposedTimes(steps, drive), direction.Places[0], lstm.In);
        AddTransposedGradient(
            _plan.TransposedTimes(direction.Walk.StatesBefore.Name, drive),
            direction.Places[1],
            lstm.Hidden
        );
        _plan.AddGradient(bias, direction.Places[2]);
        _plan.AddGradient(bias, direction.Places[3]);
    }

    private void AddTransposedGradient(string gradient, int[] places, int inputs) =>
        _plan.AddGradient(gradient, [.. Transposition(Gates, inputs).Select(index => places[index])]);

    private string StepGradient(Direction[] directions) =>
        directions
            .Select(direction => _plan.Node("Gemm", direction.Walk.DriveGradients.Name, direction.InputWeights))
            .Aggregate((one, other) => _plan.Node("Add", one, other));

    // The gradient of a Gather: a row that was taken twice gets the sum.
    private string Scatter(string gradient, string table, string like)
    {
        string zeros = _plan.Node("ConstantOfShape", _plan.Node("Shape", like));
        return _plan.Writer.Node(
            "ScatterND",
            [zeros, _plan.Reshape(table, -1, 1), gradient],
            GraphWriter.Text("reduction", "add")
        );
    }

    /// <param name="Walk">Its walk.</param>
    /// <param name="Drive">What the inputs and the biases give each gate, at every step.</param>
    /// <param name="InputWeights">The tensor that they were multiplied by.</param>
    /// <param name="Places">Where each of its four weights lies in the flat vector.</param>
    private sealed record Direction(LstmWalk Walk, string Drive, string InputWeights, int[][] Places);
}
