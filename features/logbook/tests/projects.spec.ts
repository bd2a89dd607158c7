import { expect, follow, heading, open, pay, press, signInTo, test } from "@/tests/e2e/fixtures";
import { addMember } from "@/tests/support/people";

test("a teammate's open tab unlocks by itself after a payment", async ({ page, browser, stack }) => {
  const owner = await stack.org("free");
  const token = owner.apiKey;
  const { body: project } = await stack.api("/api/v1/projects", { token, body: { name: "Shop" } });
  await stack.api(`/api/v1/projects/${project.id}/events`, {
    token,
    body: { events: [{ name: "order.paid" }] },
  });

  // The teammate's clock stands still, so only the 20 seconds given below can bring the change.
  await page.clock.install();
  await signInTo(page, `/projects/${project.id}`, await addMember(stack, owner.orgId));
  await expect(page.getByRole("region", { name: "(locked)" })).toHaveCount(2);
  await (await open(page, /^Switch organization/, "menu")).press("Escape");
  await page.clock.pauseAt(await page.evaluate(() => Date.now() + 5_000));

  const ownersPage = await browser.newPage();
  await signInTo(ownersPage, "/billing?plan=pro", owner);
  await press(ownersPage, "Start 14-day trial");
  await pay(ownersPage, "Start trial");
  await ownersPage.close();

  const nextCheck = page.waitForRequest("**/api/member-entitlements?*");
  await page.clock.fastForward(20_000);
  await nextCheck;
  await page.clock.resume();
  await expect(page.getByRole("link", { name: "Export CSV" })).toBeVisible();
  await expect(page.getByRole("region", { name: "Events by name" })).toContainText("order.paid");
});

test("a member renames a project, then deletes it to make room", async ({ page, stack }) => {
  const owner = await stack.org("free");
  for (const name of ["One", "Two", "Three"]) {
    await stack.api("/api/v1/projects", { token: owner.apiKey, body: { name } });
  }
  await signInTo(page, "/projects", owner);
  await expect(page.getByText("Projects: 3 of 3 used")).toBeVisible();
  await follow(page, /^One/);
  const name = (await open(page, "Rename")).getByLabel("Project name");
  await name.fill("   ");
  await name.press("Enter");
  await expect(name).toHaveAccessibleDescription("Enter a name.");
  await name.fill("Old");
  await name.press("Enter");
  await expect(heading(page, "Old")).toBeVisible();

  await open(page, "Delete");
  await press(page, "Delete project");
  await expect(page.getByRole("list", { name: "Projects" }).getByRole("link")).toHaveText([/^Three/, /^Two/]);
  await expect(page.getByText("Projects: 3 of 3 used")).toBeHidden();
});
