// What is read from a feature's files and from tollgate.config.ts, without a stack.
import { cron } from "inngest";
import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { jobs } from "@/inngest";
import { allJobs } from "@/inngest/all-jobs";
import { inngest } from "@/lib/clients/inngest";
import { readVariables } from "@/lib/doctor/variables";
import { envOrExit } from "@/lib/env";
import { defineEnv } from "@/lib/features";
import { faultsOf } from "@/lib/features/env";
import { defineSettings } from "@/lib/settings";
import { fillFeatureVariables, isolateFeatureVariables } from "@/local/feature-variables";
import { importDefaults } from "@/scripts/feature-files";
import env from "./fixtures/maps/env";

const FIXTURES = "tests/conventions/fixtures";

function setVariables(variables: Record<string, string>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe("a feature's variables", () => {
  test("are parsed when they are read, and a blank one is unset", () => {
    setVariables({ MAPS_KEY: " maps_real ", MAPS_ZOOM: " " });
    expect(env()).toEqual({ MAPS_KEY: "maps_real", MAPS_ZOOM: 3 });
    setVariables({ MAPS_KEY: "", MAPS_ZOOM: "near" });
    expect(env).toThrow(/\n {2}MAPS_KEY is not set\n {2}MAPS_ZOOM is wrong: .*number/);
  });

  test("stop the server in one error with ours, and the doctor names the same", () => {
    setVariables({ APP_URL: "", MAPS_KEY: "a-secret" });
    const both = /APP_URL is not set.*MAPS_KEY is wrong: .*maps_/s;
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    const exit = vi.spyOn(process, "exit").mockImplementation(() => {});
    envOrExit(faultsOf([env]));
    expect([printed.mock.calls, exit.mock.calls]).toEqual([[[expect.stringMatching(both)]], [[1]]]);

    const { wrong } = readVariables([env]);
    expect(wrong).toMatchObject({ level: "fault", text: expect.stringMatching(both) });
    expect(printed.mock.calls + wrong.text).not.toContain("a-secret");
  });

  test("get a local value in development only where none is set", async () => {
    setVariables({ MAPS_KEY: "maps_real" });
    await fillFeatureVariables(FIXTURES);
    expect(env().MAPS_KEY).toBe("maps_real");
    setVariables({ MAPS_KEY: "" });
    await fillFeatureVariables(FIXTURES);
    expect(env().MAPS_KEY).toBe("maps_local");
  });

  test("never have a real value in tests", async () => {
    setVariables({ MAPS_KEY: "maps_real", MAPS_ZOOM: "9" });
    await isolateFeatureVariables(FIXTURES);
    expect(process.env).toMatchObject({ MAPS_KEY: "maps_local", MAPS_ZOOM: "" });
  });

  test("cannot be one of ours", () => {
    expect(() => defineEnv({ variables: { SMTP_URL: z.string() } })).toThrow("cannot declare SMTP_URL");
  });
});

test("a feature's file that lacks its default export is named", async () => {
  await expect(importDefaults(["lib/env.ts"])).rejects.toThrow("lib/env.ts needs a default export");
});

test("a feature's Inngest functions are served once each, and its other exports are not", () => {
  const job = inngest.createFunction({ id: "draw-maps", triggers: [cron("0 0 * * *")] }, () => {});
  const served = allJobs([{ job, default: job, LIMIT: 3, nothing: null, helper() {} }, { ours: jobs[0] }]);
  expect(served.map((each) => each.id())).toEqual([...jobs.map((each) => each.id()), "draw-maps"]);
});

describe("settings", () => {
  test("that are left out have their defaults", () => {
    const { checkout, ...rest } = defineSettings({});
    expect(rest).toEqual({
      accounts: "teams",
      api: true,
      locale: "en-US",
      apiKeyPrefix: "tg_",
      graceDays: 7,
    });
    expect(checkout({ mode: "payment" }, { orgId: "org", kind: "pack" })).toEqual({ mode: "payment" });
  });

  test.each([
    ...[-1, 1.5, 29, "7"].map((graceDays) => ({ graceDays })),
    ...["", "acme", "Acme_", "a.b_", `${"a".repeat(20)}_`].map((apiKeyPrefix) => ({ apiKeyPrefix })),
    { checkout: {} },
    { gracedays: 3 },
  ])("%j is refused by its name", (settings) => {
    expect(() => defineSettings(settings)).toThrow(`\n  ${Object.keys(settings)}: `);
  });

  test("every mistake is in the one error", () => {
    expect(() => defineSettings({ graceDays: -1, colour: "red" })).toThrow(
      /graceDays: must.*colour: is not a/s,
    );
  });
});
