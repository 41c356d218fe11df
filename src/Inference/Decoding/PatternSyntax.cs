using System.Text.RegularExpressions;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>
/// Parses a regular expression into a nondeterministic automaton over an alphabet. .NET's engine does not expose
/// its automaton, so the structure is parsed here, and .NET decides which characters each class or escape matches.
/// </summary>
internal sealed partial class PatternSyntax
{
    private const int MaxNodes = 5000;

    private readonly string _source;
    private readonly Alphabet _alphabet;
    private int _position;
    private int _nodes;

    private PatternSyntax(string source, Alphabet alphabet)
    {
        _source = source;
        _alphabet = alphabet;
    }

    // Given the node that follows a piece of the pattern, builds that piece and returns its first node.
    private delegate Node Piece(Node next);

    public static Node Parse(string source, Alphabet alphabet, Node accept)
    {
        var parser = new PatternSyntax(source, alphabet);
        try
        {
            _ = new Regex(source);
            return parser.Alternatives()(accept);
        }
        catch (RegexParseException e)
        {
            throw new InputException($"{e.Message} Correct the regular expression.", e);
        }
    }

    private Piece Alternatives()
    {
        List<Piece> options = [Sequence()];
        while (Take(Bar()) is not null)
        {
            options.Add(Sequence());
        }

        return next => Fork([.. options.Select(option => option(next))]);
    }

    private Piece Sequence()
    {
        List<Piece> pieces = [];
        while (_position < _source.Length && _source[_position] is not ('|' or ')'))
        {
            // The whole reading must match in any case.
            if (Take(Anchor()) is null)
            {
                pieces.Insert(0, Repeated(Atom()));
            }
        }

        return next => pieces.Aggregate(next, (following, piece) => piece(following));
    }

    private Piece Atom()
    {
        if (Take(GroupStart()) is not null)
        {
            Piece group = Alternatives();
            _position++;
            return group;
        }

        if (Take(OneCharacter()) is not { } atom)
        {
            throw new InputException(
                $"the pattern '{_source}' has a look-around, back-reference, boundary or option at position "
                    + $"{_position + 1}. Use only characters, classes, groups, | and repeats."
            );
        }

        // No atom accepts class 0, the blank.
        var matcher = new Regex($"^{atom.Value}$");
        bool[] accepts = [false, .. _alphabet.Characters.Select(character => matcher.IsMatch(character.ToString()))];
        return next => Counted(new Node(accepts, [next]));
    }

    private Piece Repeated(Piece piece)
    {
        if (Take(Repeat()) is not { } repeat)
        {
            return piece;
        }

        var (least, most) = BoundsOf(repeat);
        return next =>
        {
            Node first = Fork([next]);
            if (most is null)
            {
                first.Next.Add(piece(first));
            }

            for (int i = least; i < most; i++)
            {
                first = Fork([next, piece(first)]);
            }

            for (int i = 0; i < least; i++)
            {
                first = piece(first);
            }

            return first;
        };
    }

    private static (int Least, int? Most) BoundsOf(Match repeat)
    {
        int? Bound(string name) => int.TryParse(repeat.Groups[name].ValueSpan, out int bound) ? bound : null;
        return repeat.Value[0] switch
        {
            '?' => (0, 1),
            '*' => (0, null),
            '+' => (1, null),
            _ when repeat.Groups["most"].Success => (Bound("least") ?? 0, Bound("most")),
            _ => (Bound("least") ?? 0, Bound("least")),
        };
    }

    private Node Fork(List<Node> next) => Counted(new Node(null, next));

    private Node Counted(Node node)
    {
        _nodes++;
        if (_nodes > MaxNodes)
        {
            throw Pattern.TooComplex(_source);
        }

        return node;
    }

    private Match? Take(Regex token)
    {
        Match match = token.Match(_source, _position);
        _position += match.Length;
        return match.Success ? match : null;
    }

    [GeneratedRegex(@"\G\|")]
    private static partial Regex Bar();

    [GeneratedRegex(@"\G(?:[$^]|\\[AzZ])")]
    private static partial Regex Anchor();

    [GeneratedRegex(@"\G\((?:\?:|\?<\w+>|(?!\?))")]
    private static partial Regex GroupStart();

    [GeneratedRegex(
        @"\G(?:\[\^?\]?(?:\\.|-\[[^\]]*\]|[^\]\\])*\]" // a class in brackets
            + @"|\\(?:[pP]\{[\w-]+\}|u\w{4}|x\w{2}|[^bBGk0-9])" // an escape
            + @"|[\uD800-\uDBFF]." // a surrogate pair
            + @"|[^\\(\[])"
    )]
    private static partial Regex OneCharacter();

    [GeneratedRegex(@"\G(?:[?*+]|\{(?<least>[0-9]+)(?:,(?<most>[0-9]*))?\})\??")]
    private static partial Regex Repeat();

    /// <summary>
    /// Consumes one of the classes it accepts, or nothing if <see cref="Accepts"/> is null, and moves to any next node.
    /// </summary>
    internal sealed class Node(bool[]? accepts, List<Node> next)
    {
        public bool[]? Accepts => accepts;

        public List<Node> Next => next;
    }
}
