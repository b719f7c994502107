using YamlDotNet.Core;
using YamlDotNet.Core.Tokens;

namespace SchedulerService.Gateway.Yaml;

/// <summary>
/// A scanner that stays on a token until the parser has consumed it. Without this, the library's parser refuses an anchor on a
/// value inside braces that another key follows, as in <c>{ timeout: &amp;t 1s, unit: 1 }</c>.
/// </summary>
internal sealed class SteadyScanner(string text) : IScanner
{
    private readonly Scanner _scanner = new(new StringReader(text));
    private bool _isOnToken;

    public Mark CurrentPosition => _scanner.CurrentPosition;

    public Token? Current => _scanner.Current;

    public bool MoveNext()
    {
        _isOnToken = _scanner.MoveNext();
        return _isOnToken;
    }

    public bool MoveNextWithoutConsuming()
    {
        // The parser never consumes the last token, and then checks that no other follows.
        if (!_isOnToken || Current is StreamEnd)
        {
            _isOnToken = _scanner.MoveNextWithoutConsuming();
        }

        return _isOnToken;
    }

    public void ConsumeCurrent()
    {
        _isOnToken = false;
        _scanner.ConsumeCurrent();
    }
}
