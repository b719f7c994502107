using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Plants;

/// <summary>Reads the section <c>models</c>, and finds the model that a device names.</summary>
internal sealed class Models
{
    private const int MaxModels = 1000;

    private static readonly Keys PathKey = new("A model", "models");

    private readonly Dictionary<string, Model> _named = [];
    private readonly ModelFiles _files;

    public Models(Fields file, ModelFiles files, Mistakes mistakes)
    {
        _files = files;
        if (file["models"] is not Node.Map { Entries.Count: <= MaxModels } map)
        {
            if (file["models"] is not null)
            {
                file.Blame("models", $"Expected up to {MaxModels} names of models, each with a list of values or the path of a file.");
            }

            return;
        }

        var reader = new ModelReader(mistakes);
        foreach (var (line, name, value) in map.Entries)
        {
            _named[name] = Model.Empty;
            if (value is Node.List { Items.Count: > 0 and <= ModelReader.MaxPoints } points)
            {
                _named[name] = reader.Read(points);
            }
            else if (value is Node.Scalar { Text: not null })
            {
                // The path is read as any other text, so that it may hold an environment variable.
                _named[name] = files.Read(new Fields(new Node.Map(line, [new(line, "models", value)]), PathKey, mistakes), "models");
            }
            else
            {
                var needs = $"a list of 1 to {ModelReader.MaxPoints} values, or the path of a file that holds one";
                mistakes.Add(line, $"The model {Mistakes.Quote(name)} needs {needs}.");
            }
        }
    }

    /// <summary>
    /// Finds the model that a device names. The file's own models come first, so that one called "sunspec" keeps its meaning.
    /// </summary>
    public Model Of(Fields device)
    {
        if (device.Text("model") is not { } name)
        {
            return Model.Empty;
        }

        if (_named.TryGetValue(name, out var model))
        {
            return model;
        }

        if (Spelling.Fold(name) == "sunspec")
        {
            return Model.SunSpec;
        }

        if (ModelFiles.LooksLikePath(name))
        {
            return _files.Read(device, "model");
        }

        var known = string.Join(", ", _named.Keys.Take(10).Append("sunspec").Distinct().Select(Mistakes.Quote));
        device.Blame("model", $"{device.Quote("model")} is not among the models ({known}), and is not the path of a .yaml file.");
        return Model.Empty;
    }
}
