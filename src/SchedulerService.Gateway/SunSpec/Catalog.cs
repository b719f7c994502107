using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Values;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.SunSpec;

/// <summary>The SunSpec models that the gateway knows. They are read from the files in Models/, each when it is first met.</summary>
internal static class Catalog
{
    private static readonly Keys EntryKeys = new("An entry", "ids", "group", "values", "part", "wanted");
    private static readonly Keys PartKeys = new("A part", "name", "values", "length");
    private static readonly Dictionary<int, Lazy<Definition>> Definitions = ReadCatalog();

    public static IEnumerable<int> Ids => Definitions.Keys;

    public static Definition? Find(int id) => Definitions.GetValueOrDefault(id)?.Value;

    private static Dictionary<int, Lazy<Definition>> ReadCatalog()
    {
        var mistakes = new Mistakes();
        var entries = NodeParser.Parse(TextOf("catalog.yaml"), mistakes) as Node.List;
        Dictionary<int, Lazy<Definition>> definitions = [];
        foreach (var entry in entries?.Items ?? [])
        {
            var definition = new Lazy<Definition>(() => ReadDefinition(entry));
            var ids = new Fields(entry, EntryKeys, mistakes).OneOrMore<int>("ids", () => "an id", IdOf);
            ids.ForEach(id => definitions.Add(id, definition));
        }

        mistakes.ThrowIfAny();
        return definitions;

        static int? IdOf(string text) => ushort.TryParse(text, out var id) ? id : null;
    }

    private static Definition ReadDefinition(Node entry)
    {
        var mistakes = new Mistakes();
        var fields = new Fields(entry, EntryKeys, mistakes);
        var wanted = ((Node.List)fields["wanted"]!).Items.Cast<Node.Scalar>().Select(name => name.Text).ToHashSet();
        var definition = new Definition(fields.Text("group")!, PointsOf(fields));
        if (fields["part"] is { } node)
        {
            var part = new Fields(node, PartKeys, mistakes);
            definition = definition with { Part = new(part.Text("name")!, PointsOf(part), part.Whole("length", 1, ushort.MaxValue) ?? 1) };
        }

        mistakes.ThrowIfAny();
        return definition;

        Point[] PointsOf(Fields owner)
        {
            var file = owner.Text("values")!;
            var points = mistakes.InFile(file, () => ModelFiles.Parse(TextOf(file), mistakes)).Points;
            return [.. points.Select(point => point with { IsRarelyWanted = !wanted.Contains(point.Name), IsPadded = true })];
        }
    }

    private static string TextOf(string file)
    {
        using var reader = new StreamReader(typeof(Catalog).Assembly.GetManifestResourceStream($"SunSpec.{file}")!);
        return reader.ReadToEnd();
    }
}
