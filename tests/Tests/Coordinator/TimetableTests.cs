using FedOcr.Common;
using FedOcr.Coordinator.Rosters;
using FedOcr.Protocol.Jobs;
using Microsoft.Extensions.Time.Testing;

namespace FedOcr.Tests.Coordinator;

public sealed class TimetableTests
{
    private const int Fleet = 2000;

    private static readonly string[] Devices = [.. Enumerable.Range(0, Fleet).Select(number => $"device-{number}")];
    private static readonly JobSettings Job = new JobSettings
    {
        ClientsPerRound = 20,
        DeadlineSeconds = 600,
    }.WithDefaults();

    private readonly FakeTimeProvider _clock = new();
    private readonly Foresight _foresight = new();

    [Fact]
    public void Rest_EndsBeforeTheDevicesNextRound_AndWithinHalfADeadline()
    {
        Timetable timetable = After(Job, [10, 10, 10, 10, 10]).WithRounds(Fleet, nextRound: 7, rounds: 100)!;
        Dictionary<string, TimeSpan?> rests = Devices.ToDictionary(
            device => device,
            device => timetable.RestFor(device, 1, _foresight)
        );

        for (int before = 0; before < 40; before++)
        {
            var draw = new Draw(Share: 1, Job.Seed, Round: 7 + before);
            IEnumerable<string> chosen = Devices.OrderBy(draw.RankOf).Take(20);
            Assert.All(chosen, device => Assert.InRange(rests[device]?.TotalSeconds ?? 0, 0, 10 * before));
        }

        Assert.InRange(rests.Values.Count(rest => rest is null), 20, 80);
        Assert.Equal(TimeSpan.FromSeconds(300), rests.Values.Max());
    }

    [Fact]
    public void Foresight_AgreesWithTheDraws_WhateverItWasAskedBefore()
    {
        var random = SeededRandom.For(1, "foresight");
        for (int question = 0; question < 5000; question++)
        {
            string device = Devices[random.Below(5)];
            var draw = new Draw(Share: random.Between(1, 3) / 10.0, Seed: random.Below(2), Round: random.Below(20));
            int limit = random.Below(15);
            int expected = Enumerable.Range(0, limit).TakeWhile(later => !draw.Later(later).Picks(device)).Count();

            Assert.True(_foresight.MayPick(device, draw) || !draw.Picks(device));
            Assert.Equal(expected, _foresight.RoundsWithout(device, draw, limit));
            Assert.False(expected > 0 && _foresight.MayPick(device, draw));
        }
    }

    [Theory]
    [InlineData(new[] { 10, 10 }, 0.5)]
    [InlineData(new[] { 10, 12, 600, 13, 11 }, 12)]
    [InlineData(new[] { 10, 600, 600, 600, 600, 600 }, 14)]
    [InlineData(new[] { 10, 11, 10, 11, 10, 11, 13, 13, 13 }, 11)]
    public void Pace_IsTheMedian_ButASlowSpellDoesNotSetIt(int[] seconds, double expected) =>
        Assert.Equal(expected, After(Job, seconds).WithRounds(Fleet, 1, 100)!.Pace.TotalSeconds);

    [Fact]
    public void PrivateJob_GivesEveryDeviceTheSameRest()
    {
        Timetable timetable = After(Job with { Epsilon = 8 }, []).WithRounds(Fleet, 1, 100)!;
        Assert.All(Devices, device =>
            Assert.Equal(TimeSpan.FromSeconds(150), timetable.RestFor(device, 1, _foresight))
        );
    }

    [Theory]
    [InlineData(1000, 20)]
    [InlineData(Fleet, Fleet)]
    public void SmallFleet_AndOneThatIsAlwaysChosen_KeepTheirLongPolls(int fleet, int chosen) =>
        Assert.Null(After(Job with { ClientsPerRound = chosen }, []).WithRounds(fleet, 1, 100));

    private Timetables After(JobSettings job, int[] secondsOfRounds)
    {
        var timetables = new Timetables(job, _clock);
        timetables.NoteRoundOpened();
        foreach (int seconds in secondsOfRounds)
        {
            _clock.Advance(TimeSpan.FromSeconds(seconds));
            timetables.NoteRoundOpened();
        }

        return timetables;
    }
}
