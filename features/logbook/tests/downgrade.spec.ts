import { expect, follow, heading, leave, open, press, signInTo, test } from "@/tests/e2e/fixtures";
import { addMember } from "@/tests/support/people";
import { submitProject } from "./submit-project";

const DAY = 86_400;

test("a Pro org with 15 members and 12 projects goes down to Starter and back with every row intact", async ({
  page,
  browser,
  stack,
}) => {
  const owner = await stack.org("pro");
  const { orgId, apiKey: token } = owner;
  const members = [];
  const projects = [];
  const sendEvent = async (id: string) =>
    (await stack.api(`/api/v1/projects/${id}/events`, { token, body: { events: [{ name: "seen" }] } }))
      .status;
  for (let n = 1; n <= 14; n++) members.push(await addMember(stack, orgId));
  for (let n = 1; n <= 12; n++) {
    projects.push((await stack.api("/api/v1/projects", { token, body: { name: `Project ${n}` } })).body.id);
    await sendEvent(projects.at(-1));
  }
  const everyRow = () =>
    Promise.all(
      ["members", "projects", "events"].map((table) =>
        stack.sql(`select * from ${table} where org_id = $1 order by created_at`, [orgId]),
      ),
    );
  const before = await everyRow();
  expect(before.map((rows) => rows.length)).toEqual([15, 12, 12]);

  const banner = page.getByRole("status").filter({ hasText: "is over its limits" });
  const readOnly = page.getByRole("listitem").filter({ hasText: "Read-only" });
  const picker = (name: string) => page.getByRole("region", { name, exact: true });
  async function swap(count: string, out: string, into: string) {
    const box = (name: string) => picker(count).getByRole("checkbox", { name: new RegExp(`^${name}\\b`) });
    const save = picker(count).getByRole("button", { name: "Save" });
    await box(into).check();
    await expect(save).toBeDisabled();
    await box(out).uncheck();
    await save.click();
    await expect(picker(count)).toContainText("Saved");
  }

  await test.step("the owner sees where they will be over, and confirms", async () => {
    await signInTo(page, "/billing", owner);
    await press(page, "Downgrade to Starter");
    await expect(page.getByText("15 members, Starter has 5")).toBeVisible();
    await press(page, "Confirm");
    await expect
      .poll(() =>
        stack.sql("select next_change ->> 'plan' as plan from subscriptions where org_id = $1", [orgId]),
      )
      .toEqual([{ plan: "starter" }]);
  });

  await test.step("ahead of the downgrade, they pick the newest member", async () => {
    await page.goto(`/over-limit?org=${orgId}`, { waitUntil: "networkidle" });
    await expect(picker("Members")).toContainText("You have 15, and the limit is 5 from");
    await expect(picker("Members").getByRole("checkbox", { name: owner.email })).toBeDisabled();
    await swap("Members", members[0].email, members[13].email);
    await expect(banner).toBeHidden();
  });

  await test.step("at the period's end adding is blocked, and everything still works", async () => {
    const [{ period_end }] = await stack.sql("select period_end from subscriptions where org_id = $1", [
      orgId,
    ]);
    await leave(page);
    await stack.advanceTo(new Date(new Date(period_end).getTime() + 60_000).toISOString());
    await page.goto("/projects");
    await expect(banner).toContainText("Members: 15 of 5. Those beyond the limit turn read-only on");
    await expect(banner).toContainText("Projects: 12 of 10. Those beyond the limit turn read-only on");
    await expect(readOnly).toHaveCount(0);
    await expect((await submitProject(page, "One more")).getByRole("alert")).toContainText("12 of 10");
    await press(page, "Cancel");
    await follow(page, /^Notifications, \d+ unread/);
    await expect(page.getByText("Projects: you are over your limit")).toBeVisible();
  });

  await test.step("after 14 days the newest projects are read-only, until the owner picks", async () => {
    await leave(page);
    await stack.advance(14 * DAY);
    await page.goto("/projects", { waitUntil: "networkidle" });
    await expect(readOnly).toHaveText([/^Project 12/, /^Project 11/]);
    await banner.getByRole("link", { name: "Choose what stays active" }).click();
    await swap("Projects", "Project 1", "Project 12");
    await follow(page, "Projects");
    await expect(readOnly).toHaveText([/^Project 11/, /^Project 1Created/]);
  });

  await test.step("read-only holds, for projects and for members", async () => {
    await follow(page, /^Project 11/);
    await expect(page.getByRole("button", { name: "Rename" })).toBeDisabled();
    await expect(page.getByRole("button", { name: "Delete" })).toBeEnabled();
    expect([await sendEvent(projects[0]), await sendEvent(projects[10])]).toEqual([402, 402]);
    await follow(page, "Team");
    await expect(readOnly).toContainText([members[0], ...members.slice(4, 13)].map(({ email }) => email));
    await expect(readOnly).toHaveCount(10);
    await expect(page.getByRole("link", { name: "Get Pro for $49" })).toBeVisible();

    const theirs = await browser.newPage();
    await signInTo(theirs, `/projects/${projects[1]}`, members[0]);
    await expect(theirs.getByText("You can only read, because")).toBeVisible();
    const dialog = await open(theirs, "Rename");
    await dialog.getByLabel("Project name").fill("Mine now");
    await press(theirs, "Save");
    await expect(dialog.getByRole("alert")).toContainText("You can only read");
    await theirs.close();
  });

  await test.step("an upgrade restores everything at once", async () => {
    await follow(page, "Billing");
    await press(page, "Upgrade to Pro");
    await press(page, "Confirm");
    await expect(heading(page, "You are on Pro")).toBeVisible();
    await expect(banner).toBeHidden();
    for (const [list, length] of [
      ["Team", 15],
      ["Projects", 12],
    ] as const) {
      await follow(page, list);
      await expect(page.getByRole("listitem")).toHaveCount(length);
      await expect(readOnly).toHaveCount(0);
    }
    expect(await everyRow()).toEqual(before);
    expect([await sendEvent(projects[0]), await sendEvent(projects[10])]).toEqual([201, 201]);
  });
});
