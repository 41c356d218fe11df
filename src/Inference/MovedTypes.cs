using System.Runtime.CompilerServices;
using FedOcr.Inference;

[assembly: TypeForwardedTo(typeof(InputException))]
