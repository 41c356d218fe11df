using System.Xml.Linq;

namespace FedOcr.Simulation.Reports;

/// <summary>Builds a page from elements, so that whatever text goes in stays text.</summary>
internal static class Html
{
    /// <summary>The selector is a tag and its classes, as in <c>div.card.stack</c>. Attributes are (name, value) pairs.</summary>
    public static XElement El(string selector, params object?[] content)
    {
        string[] names = selector.Split('.');
        return new XElement(
            names[0],
            names.Length > 1 ? new XAttribute("class", string.Join(' ', names[1..])) : null,
            content.Select(part =>
                part switch
                {
                    (string name, string value) => new XAttribute(name, Printable(value)),
                    (string name, var value) => new XAttribute(name, value!),
                    string text => Printable(text),
                    _ => part,
                }
            ),
            // Empty text keeps the closing tag, which HTML needs.
            names[0] is "img" or "meta"
                ? null
                : ""
        );
    }

    public static XElement Card(string title, string? note, params object?[] content) =>
        El("section.card.stack", El("div", El("h2", title), note is null ? null : El("p.quiet.small", note)), content);

    public static XElement Table(string[] header, IEnumerable<object[]> rows) =>
        El(
            "table",
            El("thead", El("tr", header.Select(title => El("th", title)))),
            El("tbody", rows.Select(cells => El("tr", cells.Select(cell => El("td", cell)))))
        );

    private static string Printable(string text) =>
        string.Concat(
            text.Select(character => char.IsControl(character) || character >= '\uFFFE' ? '\uFFFD' : character)
        );
}
