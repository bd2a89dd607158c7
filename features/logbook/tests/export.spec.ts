import { readFileSync } from "node:fs";
import { expect, follow, signInTo, test } from "@/tests/e2e/fixtures";

test("the CSV of Café 東京 is saved under that name, and only the browser's is marked for Excel", async ({
  page,
  stack,
}) => {
  const owner = await stack.org("pro");
  const { body } = await stack.api("/api/v1/projects", { token: owner.apiKey, body: { name: "Café 東京" } });
  await signInTo(page, `/projects/${body.id}`, owner);
  const [download] = await Promise.all([page.waitForEvent("download"), follow(page, "Export CSV")]);
  expect(download.suggestedFilename()).toBe("Café-東京-events.csv");

  const header = "id,time,project,name,data\r\n";
  expect(readFileSync(await download.path(), "utf8")).toBe(`\ufeff${header}`);
  const headers = { authorization: `Bearer ${owner.apiKey}` };
  const fromApi = await page.request.get(`/api/v1/projects/${body.id}/export`, { headers });
  expect((await fromApi.body()).toString()).toBe(header);
});
