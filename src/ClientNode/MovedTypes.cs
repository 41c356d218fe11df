using System.Runtime.CompilerServices;
using FedOcr.ClientNode;

// This package is the node of FedOcr.EdgeNode together with the TorchSharp trainer of FedOcr.Models.
[assembly: TypeForwardedTo(typeof(IStickerSource))]
[assembly: TypeForwardedTo(typeof(LabelledImage))]
[assembly: TypeForwardedTo(typeof(NodeOptions))]
[assembly: TypeForwardedTo(typeof(NodeServices))]
