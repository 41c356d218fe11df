using FedOcr.Inference.Architectures;

namespace FedOcr.Training.Onnx;

/// <summary>
/// A convolution as a matrix product over unfolded windows, forward and backward. ONNX Runtime's own Conv has fast
/// kernels only for constant weights, whereas its Gemm is fast for any.
/// </summary>
internal sealed class Convolution
{
    private readonly Site _site;
    private readonly Plan _plan;
    private readonly Conv _conv;
    private readonly Window _window;
    private readonly int[] _filters;

    public Convolution(Site site, Conv conv)
    {
        _site = site;
        _plan = site.Plan;
        _conv = conv;
        _filters = _plan.PlacesOf(conv.Filters);

        // A filter that stands at one height only might as well step over the whole column, which is then one block.
        int strideY = site.Value.Height == 1 ? site.Source.Height!.Value : conv.Stride.Y;
        _window = new Window(
            Window.Axis.Of(conv.Kernel.X, conv.Stride.X, conv.Padding.X, conv.DilationX),
            Window.Axis.Of(conv.Kernel.Y, strideY, conv.Padding.Y, dilation: 1)
        );
    }

    private bool NeedsUnfolding => !_window.Tiles(_site.Source.Height);

    public Rule Write()
    {
        Func<string> unfold = NeedsUnfolding
            ? _window.Unfolding(_plan, _site.X, _site.Source, pass => pass.GridOf(_site.Value))
            : () => _site.X;
        string windows = unfold();
        int[] biasPlaces = _plan.PlacesOf(_conv.Bias);
        string bias = _plan.Weights(biasPlaces, _conv.Out);
        string y = _conv.PerChannel ? FilterEachChannel(windows, bias) : MixChannels(windows, bias);
        return new Rule(y, gradient =>
        {
            // Windows over a whole picture are the largest tensors, and unfolding them again is cheaper than keeping
            // them.
            bool areKept = _site.Value.Height == 1 && !_conv.PerChannel;
            AddWeightGradients(areKept ? windows : unfold(), gradient, biasPlaces);
            return _site.PassesGradientOn ? [InputGradient(gradient)] : [];
        });
    }

    /// <summary>The values of a function of three indices, with the last running fastest.</summary>
    private static int[] Table(int first, int second, int third, Func<int, int, int, int> at) =>
        [
            .. Enumerable
                .Range(0, first * second * third)
                .Select(i => at(i / (second * third), i / third % second, i % third)),
        ];

    private string MixChannels(string windows, string bias)
    {
        int depth = _window.Taps * _conv.In;
        int[] places = Table(_window.Taps, _conv.In, _conv.Out, (tap, input, output) => PlaceOf(output, input, tap));
        return _plan.Node("Gemm", _plan.Reshape(windows, -1, depth), _plan.Weights(places, depth, _conv.Out), bias);
    }

    private string FilterEachChannel(string windows, string bias)
    {
        string filters = _plan.Weights(PlacesByTap(), _window.Taps, _conv.In);
        string products = _plan.Node("Mul", _plan.Reshape(windows, -1, _window.Taps, _conv.In), filters);
        return _plan.Node("Add", _plan.SumOver(products, axis: 1), bias);
    }

    private void AddWeightGradients(string windows, string gradient, int[] biasPlaces)
    {
        if (_conv.PerChannel)
        {
            string products = _plan.Node(
                "Mul",
                _plan.Reshape(windows, -1, _window.Taps, _conv.In),
                _plan.Reshape(gradient, -1, 1, _conv.Out)
            );
            _plan.AddGradient(_plan.SumOver(products, axis: 0), PlacesByTap());
            _plan.AddGradient(_plan.SumOver(gradient, axis: 0), biasPlaces);
            return;
        }

        int[] places = Table(_conv.Out, _window.Taps, _conv.In, (output, tap, input) => PlaceOf(output, input, tap));
        string byChannel = _plan.Node("Transpose", gradient);
        _plan.AddGradient(_plan.Node("Gemm", byChannel, _plan.Reshape(windows, -1, _window.Taps * _conv.In)), places);
        _plan.AddGradient(_plan.SumOver(byChannel, axis: 1), biasPlaces);
    }

    // Each block of the input collects from the outputs that see it. That is a convolution again, so nothing is
    // scattered.
    private string InputGradient(string gradient)
    {
        Window reversed = _window.Reversed();
        string seenBy = NeedsUnfolding
            ? reversed.Unfold(_plan, gradient, _site.Value, pass => _window.BlocksOf(pass.GridOf(_site.Source)))
            : gradient;
        string blocks = _conv.PerChannel
            ? CollectEachChannel(seenBy, reversed.Taps)
            : CollectAllChannels(seenBy, reversed.Taps);
        string points = _plan.Reshape(blocks, -1, _conv.In);
        if (_window.HasAdjacentBlocks(_site.Source.Height))
        {
            return points;
        }

        string table = _plan.Table(
            (pass, tensor) => _window.FillBlockOfEachPoint(pass.GridOf(_site.Source), tensor, ownPlace: true)
        );
        return _plan.Reshape(_plan.Rows(points, _conv.In, table), -1, _conv.In);
    }

    private string CollectAllChannels(string seenBy, int reversedTaps)
    {
        int depth = reversedTaps * _conv.Out;
        int[] taps = Table(reversedTaps, 1, _window.BlockSize, (reversedTap, _, point) =>
            _window.TapSeeing(point, reversedTap)
        );
        int[] places = Table(depth, _window.BlockSize, _conv.In, (row, point, input) =>
        {
            var (reversedTap, output) = Math.DivRem(row, _conv.Out);
            return PlaceOf(output, input, taps[(reversedTap * _window.BlockSize) + point]);
        });
        return _plan.Node(
            "Gemm",
            _plan.Reshape(seenBy, -1, depth),
            _plan.Weights(places, depth, _window.BlockSize * _conv.In)
        );
    }

    private string CollectEachChannel(string seenBy, int reversedTaps)
    {
        int[] places = Table(_window.BlockSize, reversedTaps, _conv.In, (point, reversedTap, channel) =>
            PlaceOf(channel, 0, _window.TapSeeing(point, reversedTap))
        );
        string filters = _plan.Weights(places, _window.BlockSize, reversedTaps * _conv.In);
        string products = _plan.Node("Mul", _plan.Reshape(seenBy, -1, 1, reversedTaps * _conv.In), filters);
        return _plan.SumOver(_plan.Reshape(products, -1, reversedTaps, _conv.In), axis: 1);
    }

    private int[] PlacesByTap() => Table(_window.Taps, 1, _conv.In, (tap, _, channel) => PlaceOf(channel, 0, tap));

    // Filters are stored as [output, input, row, column].
    private int PlaceOf(int output, int input, int tap)
    {
        if (tap < 0)
        {
            return Plan.Nowhere;
        }

        var (x, y) = Math.DivRem(tap, _conv.Kernel.Y);
        int filter = (output * (_conv.In / _conv.Groups)) + input;
        return _filters[(((filter * _conv.Kernel.Y) + y) * _conv.Kernel.X) + x];
    }
}
