using System.Text.Json;
using FedOcr.Inference;

namespace FedOcr.Datasets.Labels;

/// <summary>COCO files in which each annotation is one character's box, and its category's name is the character.</summary>
internal static class CocoLabels
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
    };

    public static List<LabelRow> Read(string path, string text)
    {
        Document document = Parse(path, text);
        var names = document.Categories.DistinctBy(category => category.Id)
            .ToDictionary(category => category.Id, category => category.Name is "space" or " " ? " " : LabelRow.Clean(category.Name));
        var boxes = document.Annotations.ToLookup(annotation => annotation.ImageId);
        var images = new ImageLocator(path, document.Images.Select(image => image.FileName));
        return [.. document.Images.Select(image => Row(new LabelRow($"{path} image {image.Id}", images.Locate(image.FileName), "") { Client = image.Client }, [.. boxes[image.Id]], names))];
    }

    private static LabelRow Row(LabelRow row, Annotation[] boxes, Dictionary<long, string> names)
    {
        if (boxes.FirstOrDefault(box => box.Bbox is not [_, _, >= 0, _] || names.GetValueOrDefault(box.CategoryId, "").EnumerateRunes().Count() != 1) is { } bad)
        {
            return row with { Fault = $"a box of category {bad.CategoryId} is not [x, y, width, height], or the category's name is not one character. Correct it." };
        }

        var characters = boxes.Select(box => (Name: names[box.CategoryId], Extent: new Extent(box.Bbox[0], box.Bbox[0] + box.Bbox[2]))).OrderBy(box => box.Extent.Centre).ToArray();
        return row with { Text = string.Concat(characters.Select(box => box.Name)), Extents = [.. characters.Select(box => box.Extent)] };
    }

    private static Document Parse(string path, string text)
    {
        try
        {
            Document? document = JsonSerializer.Deserialize<Document>(text, Json);
            return document is null || document.Images.Concat<object>(document.Annotations).Concat(document.Categories).Any(item => item is null)
                ? throw new JsonException()
                : document;
        }
        catch (JsonException e)
        {
            throw new InputException($"{path} line {(e.LineNumber ?? 0) + 1}: not valid COCO at {e.Path ?? "$"}. It needs images (id, file_name), annotations (image_id, category_id, bbox) and categories (id, name).", e);
        }
    }

    private sealed record Document(Image[] Images, Annotation[] Annotations, Category[] Categories);

    private sealed record Image(long Id, string FileName, string? Client = null);

    private sealed record Annotation(long ImageId, long CategoryId, float[] Bbox);

    private sealed record Category(long Id, string Name);
}
