using System.Numerics;
using System.Text.Json;
using FedOcr.Inference;

namespace FedOcr.Datasets.Labels;

/// <summary>A JSON object for each image: MMOCR's JSON lines, and the entries of its <c>data_list</c>.</summary>
internal static class MmocrLabels
{
    public static bool IsRecord(JsonElement record) => FileOf(record).Length > 0;

    public static LabelRow Row(string place, JsonElement record) => LabelRow.OrFault(place, () =>
        {
            if (!IsRecord(record))
            {
                throw new InputException("the entry names no image. Give it a \"filename\".");
            }

            JsonElement list = record.Field("instances", "annotations");
            JsonElement[] instances = list.Items();
            if (instances.Any(HasOutline) || (list.IsList() && instances.Length == 0 && !TextOf(record).Exists()))
            {
                bool hasCornerBoxes = record.Field("instances").Exists();
                return SceneLabels.Photo(
                    place,
                    FileOf(record),
                    instances.Select(item => RegionOf(item, hasCornerBoxes))
                );
            }

            string text = TextOf(record).Exists()
                ? TextOf(record).Text()
                : string.Join('\n', instances.Select(instance => TextOf(instance).Text()));
            return new LabelRow(place, FileOf(record), text)
            {
                Client = record.Field("client").Text(),
                Also = record.Field("also").Text().Split('\n', '|'),
            };
        });

    private static string FileOf(JsonElement record) =>
        record.Field("filename", "file_name", "img_path", "file", "image", "image_path", "path").Text();

    private static JsonElement TextOf(JsonElement record) => record.Field("text", "label", "transcription");

    private static bool HasOutline(JsonElement instance) => instance.Field("polygon", "segmentation", "bbox").Exists();

    private static Region RegionOf(JsonElement instance, bool hasCornerBoxes)
    {
        JsonElement polygon = instance.Field("polygon", "segmentation");
        Vector2[] points = polygon.Items() is [var only] ? only.Points() : polygon.Points();
        if (points.Length == 0 && instance.Field("bbox").Points() is [var corner, var other])
        {
            // A data_list gives two corners, and the older form a corner and a size.
            points = [corner, hasCornerBoxes ? other : corner + other];
        }

        bool isIgnored = instance.Field("ignore", "iscrowd").IsTrue();
        return SceneLabels.RegionOf(points, isIgnored ? Region.Ignored : TextOf(instance).Text());
    }
}
