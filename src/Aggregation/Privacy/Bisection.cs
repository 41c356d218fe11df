namespace FedOcr.Aggregation.Privacy;

internal static class Bisection
{
    /// <summary>The least positive value that is enough, to within 0.1%, and never less than that.</summary>
    public static double Least(double tooLittle, double enough, Func<double, bool> isEnough)
    {
        while (enough > 1.001 * tooLittle)
        {
            double middle = Math.Sqrt(tooLittle * enough);
            if (isEnough(middle))
            {
                enough = middle;
            }
            else
            {
                tooLittle = middle;
            }
        }

        return enough;
    }
}
