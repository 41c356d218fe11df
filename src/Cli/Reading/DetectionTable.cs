using FedOcr.Datasets.Scoring;

namespace FedOcr.Cli.Reading;

internal static class DetectionTable
{
    public static string[] Header => ["Precision", "Recall", "F at IoU 0.5"];

    public static double[] Figures(this DetectionScores scores) => [scores.Precision, scores.Recall, scores.F];

    public static void PrintDetection(this Terminal terminal, DetectionScores scores) => terminal.PrintTable(Header, [[.. scores.Figures().Select(share => Terminal.Percent(share))]]);
}
