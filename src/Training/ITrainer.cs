using FedOcr.Training.Batches;

namespace FedOcr.Training;

/// <summary>
/// The one seam between training and the library that does its arithmetic: weights and a prepared batch in, loss and
/// gradient out. An instance serves one architecture, on one thread. Weights and gradients are flat vectors.
/// </summary>
internal interface ITrainer : IDisposable
{
    /// <summary>The output as [images, rows, columns, channels].</summary>
    float[] Output(float[] weights, Batch batch);

    /// <summary>The mean loss of the batch, and its gradient.</summary>
    (float Loss, float[] Gradient) Gradient(float[] weights, Loss loss);

    /// <summary>
    /// The loss's gradient with respect to the pixels. The loss is taken in double precision, since that of a confident
    /// reading rounds to zero in single.
    /// </summary>
    float[] PixelGradient(float[] weights, Loss loss);
}
