using System.Xml.Linq;

namespace FedOcr.Simulation.Reports;

/// <summary>Builds a page from elements, so that whatever text goes in stays text.</summary>
internal static class Html
{
    /// <summary>
    /// The selector is a tag and its classes, as in <c>div.card.stack</c>. Attributes are (name, value) pairs.
    /// </summary>
    public static XElement El(string selector, params object?[] content)
    {
        string[] names = selector.Split('.');
        string tag = names[0];
        XAttribute? classes = names.Length > 1 ? new XAttribute("class", string.Join(' ', names[1..])) : null;

        // Empty text keeps the closing tag, which HTML needs.
        string? ending = tag is "img" or "meta" ? null : "";
        return new XElement(tag, classes, content.Select(AsXml), ending);
    }

    public static XElement Card(string title, string? note, params object?[] content)
    {
        XElement? subtitle = note is null ? null : El("p.quiet.small", note);
        return El("section.card.stack", El("div", El("h2", title), subtitle), content);
    }

    public static XElement Table(string[] header, IEnumerable<object[]> rows)
    {
        XElement head = El("thead", Row("th", header));
        XElement body = El("tbody", rows.Select(cells => Row("td", cells)));
        return El("table", head, body);
    }

    private static XElement Row(string cellTag, IEnumerable<object> cells) =>
        El("tr", cells.Select(cell => El(cellTag, cell)));

    private static object? AsXml(object? part) =>
        part switch
        {
            (string name, string value) => new XAttribute(name, Printable(value)),
            (string name, var value) => new XAttribute(name, value!),
            string text => Printable(text),
            _ => part,
        };

    private static string Printable(string text) => string.Concat(text.Select(Printable));

    private static char Printable(char character) =>
        char.IsControl(character) || character >= '\uFFFE' ? '\uFFFD' : character;
}
