namespace FedOcr.Inference.ModelFiles;

internal static class Pruning
{
    /// <summary>
    /// Unstructured magnitude pruning: zeroes the smallest share of each hidden matrix. Biases, per-channel filters and
    /// the output layers hold few weights and matter most, so they stay.
    /// </summary>
    public static Model Prune(this Model model, double sparsity)
    {
        float[] weights = [.. model.Weights];
        foreach (var (start, rows, columns) in model.Spec.Architecture.HiddenMatrices())
        {
            var smallestFirst = Enumerable
                .Range(start, rows * columns)
                .OrderBy(index => Math.Abs(model.Weights[index]));
            int zeroed = (int)(sparsity * rows * columns);
            foreach (int index in smallestFirst.Take(zeroed))
            {
                weights[index] = 0;
            }
        }

        return model with
        {
            Weights = weights,
        };
    }
}
