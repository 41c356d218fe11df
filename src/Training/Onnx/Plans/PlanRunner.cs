using Onnx;

namespace FedOcr.Training.Onnx;

/// <summary>A plan made ready to run, by cutting its nodes into a session before and after each step of C#.</summary>
internal sealed class PlanRunner : IDisposable
{
    private readonly List<(Stage? Nodes, HostStep? Host)> _steps = [];

    /// <summary>After a run, the pass holds the <paramref name="results"/>.</summary>
    public PlanRunner(Plan plan, IEnumerable<string> results)
    {
        // From the end, so that it is known what each stage must hand on.
        HashSet<string> needed = [.. results];
        NodeProto[] nodes = [.. plan.Writer.Graph.Node];
        int end = nodes.Length;
        foreach (HostStep? host in plan.HostSteps.Prepend(null).Reverse())
        {
            int start = host?.NodesBefore ?? 0;
            if (start < end)
            {
                _steps.Add((new Stage(plan, nodes[start..end], needed), null));
                needed.UnionWith(nodes[start..end].SelectMany(node => node.Input));
            }

            if (host is not null)
            {
                _steps.Add((null, host));
                needed.UnionWith(host.Inputs);
            }

            end = start;
        }

        _steps.Reverse();
    }

    /// <summary>Runs to the end, or until the tensor <paramref name="until"/> is there.</summary>
    public void Run(Pass pass, string? until = null)
    {
        foreach (var (nodes, host) in _steps.TakeWhile(_ => until is null || !pass.Has(until)))
        {
            nodes?.Run(pass);
            host?.Run(pass);
            foreach (HostTensor output in host?.Outputs ?? [])
            {
                pass[output.Name] = output.Lend();
            }
        }
    }

    public void Dispose() => _steps.ForEach(step => step.Nodes?.Dispose());
}
