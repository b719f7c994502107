using SchedulerService.ProcessTests.Gateway;
using static SchedulerService.Testing.Http;

namespace SchedulerService.ProcessTests.Pages;

/// <summary>The page never says that stale data is fine, and names the device and the cause.</summary>
[Collection(nameof(Site))]
public sealed class TroubleTests(Site site)
{
    [Fact]
    public async Task Absent_units_are_flagged_from_their_first_poll_however_long_their_interval()
    {
        var browser = await site.Open();

        await browser.Shows(RowOf("one-absent"), "1 failing deviceheat-meter-2: Input address");
        await browser.Shows(RowOf("one-absent"), "no answer within");
        await browser.Shows(RowOf("all-absent"), "2 failing devices");
        await browser.Shows("#cells-verdict", "attention");
        await site.Go("cell=one-absent");
        await browser.Shows("#cell-troubles a", "heat-meter-2");
        await browser.Page.SelectOptionAsync("#device-status", "failing");
        await browser.Shows("#device-rows tr:only-child", "heat-meter-2");
        await browser.CheckLooks("one-absent");
    }

    [Fact]
    public async Task When_devices_refuse_the_headline_gives_their_own_cause()
    {
        var browser = await site.Open();
        await browser.Shows(RowOf("refusing"), "Fine");
        await browser.Shows(RowOf("picky"), "Fine");

        site.Buses["refusing"].Give(1, Ailment.RefusesAll);
        site.Buses["refusing"].Give(2, Ailment.RefusesAll);
        site.Buses["picky"].Give(2, Ailment.RefusesMode);

        await browser.Shows(RowOf("picky"), "1 device with missing valuesheat-meter-2: Without 'mode'");
        await browser.Shows(RowOf("refusing"), "2 failing devices");
        await site.Go("cell=refusing");
        await browser.Shows("#cell-troubles li:first-child", "The device is there, so check the model");
        Assert.DoesNotContain("suspected", await browser.Page.InnerTextAsync("#cell-troubles"));
        await browser.CheckLooks("refusing");
    }

    [Fact]
    public async Task A_cell_without_a_gateway_has_no_data_yet()
    {
        var browser = await site.Open();
        await site.Http.CreateCell("waiting", k: 1, "adaptive", "a", "b");
        await site.Http.Put("cells/waiting", new { slotMs = 100 });

        await browser.Shows(RowOf("waiting"), "No data yet");
        await site.Go("cell=waiting");
        await browser.Shows("#facts", "Average ageNo data yet");
        await browser.Shows("#device-rows", "no data yet");
        await browser.CheckLooks("no-data");
    }

    [Fact]
    public async Task A_device_that_its_gateway_never_polls_is_named()
    {
        var browser = await site.Open();
        await site.Http.CreateCell("deaf", k: 2, "adaptive", "known", "misspelled");
        for (var slot = 0; slot < 10; slot++)
        {
            await site.Http.Post("cells/deaf/slot", """{"outcomes": [{"device": "known", "delivered": true}]}""");
        }

        await browser.Shows(RowOf("deaf"), "1 device left out");
        await site.Go("cell=deaf");
        await browser.Shows("#cell-troubles .ids", "misspelled");
        await browser.Shows("#device-rows", "Left out");
        await browser.CheckLooks("left-out");
    }

    [Fact]
    public async Task Under_the_pointer_a_lost_bus_shows_in_its_place_and_on_a_phone_its_name_stays_on_one_line()
    {
        var browser = await site.Open();
        var page = browser.Page;
        await browser.Shows(RowOf("basement-north"), "Fine");
        await browser.Shows(RowOf("all-absent"), "failing");
        await page.HoverAsync("#cell-rows tr:first-child");
        var order = await page.Locator("#cell-rows a").AllTextContentsAsync();

        site.Buses["basement-north"].Close();

        await browser.Shows(RowOf("basement-north"), "Cannot poll");
        Assert.Equal(order, await page.Locator("#cell-rows a").AllTextContentsAsync());
        await page.Mouse.MoveAsync(0, 0);
        await browser.Shows("#cell-rows tr:first-child", "basement-north");
        await page.SetViewportSizeAsync(375, 700);
        Assert.Equal(1, await page.Locator($"{RowOf("basement-north")} a").EvaluateAsync<int>("link => link.getClientRects().length"));
        await browser.CheckLooks("lost");
    }

    [Fact]
    public async Task Rows_with_the_focus_go_on_even_when_they_have_left_the_page_or_the_cell()
    {
        var browser = await site.Open();
        await site.Http.CreateCell("long", k: 1, "adaptive", Enumerable.Range(10, 40).Select(number => $"d{number}"));
        await site.Go("cell=long");
        await browser.Page.FocusAsync("#device-rows a:text-is('d12')");

        await site.Http.Post("cells/long/slot", Report(slot: null, ("d10", true)));
        await site.Http.Send("DELETE", "cells/long/devices/d11");

        await browser.Shows("#device-rows tr:nth-child(1)", "d10Active");
        await browser.Shows("#device-rows tr:nth-child(2)", "d11 was removed");
        Assert.Equal("d12", await browser.Page.InnerTextAsync(":focus"));
    }

    private static string RowOf(string cell) => $"#cell-rows tr:has(a:text-is('{cell}'))";
}
