namespace FedOcr.Training;

/// <summary>The library that does the arithmetic of training. Devices of both kinds can share a job.</summary>
public enum Trainer
{
    /// <summary>TorchSharp, the reference. It needs libtorch, which the package FedOcr.ClientNode brings.</summary>
    Torch,

    /// <summary>ONNX Runtime, which is smaller and also runs on Linux on ARM.</summary>
    Onnx,
}
