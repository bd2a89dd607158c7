import { exec } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { expect, follow, heading, open, pay, press, test } from "@/tests/e2e/fixtures";
import { submitProject } from "./submit-project";

test("a visitor signs up, hits three limits, pays, and is unlocked", async ({ page, context, stack }) => {
  const panel = await context.newPage();
  let token: string;
  let projectId: string;
  let upgradeUrl: string;
  const tryAll = async () => [
    await stack.api("/api/v1/projects", { token, body: { name: "Fourth" } }),
    await stack.api(`/api/v1/projects/${projectId}/export`, { token }),
    await stack.api("/api/v1/ping", { token }),
  ];

  await test.step("they read the pricing page", async () => {
    await page.bringToFront();
    await page.goto("/");
    await follow(page, "Pricing");
    await expect(heading(page, "Compare plans")).toBeVisible();
    await expect(page.getByRole("region", { name: "Starter" })).toContainText("$19 / month");
    await follow(page, /^Yearly/);
    await expect(page.getByRole("region", { name: "Starter" })).toContainText("$190 / year");
  });

  await test.step("they sign up, confirm their mail and create an org", async () => {
    await page.getByRole("region", { name: "Free" }).getByRole("link").click();
    await page.getByLabel("Email").fill("visitor@example.com");
    await page.getByLabel("Password").fill("a long enough password");
    await press(page, "Create account");
    await expect(page.getByText("Check your email")).toBeVisible();

    await panel.goto(stack.panelUrl);
    await page.goto(await panel.getByRole("link", { name: "/auth/confirm" }).getAttribute("href"));
    await press(page, "Confirm email");
    await page.getByLabel("Organization name").fill("Acme");
    await press(page, "Create organization");
    await expect(heading(page, "Get started")).toBeVisible();
  });

  await test.step("they create an API key, which is shown once", async () => {
    await follow(page, "API keys");
    const dialog = await open(page, "New API key");
    await dialog.getByLabel("Key name").fill("Laptop");
    await press(page, "Create key");
    token = await dialog.getByRole("figure", { name: "API key" }).locator("code").innerText();
    await press(page, "Done");
    await page.reload();
    await expect(page.getByRole("listitem")).toContainText(`Ends in ${token.slice(-4)}`);
    expect(await page.content()).not.toContain(token);
  });

  await test.step("they create three projects, and a fourth is refused", async () => {
    await follow(page, "Projects");
    for (const name of ["Website", "Shop", "Mobile"]) {
      await expect(page.getByText("Upgrade to create more projects.")).toBeHidden();
      await expect(await submitProject(page, name)).toBeHidden();
      await expect(page.getByRole("link", { name })).toBeVisible();
    }
    await expect(page.getByText("Projects: 3 of 3 used")).toBeVisible();

    const dialog = await submitProject(page, "Fourth");
    await expect(dialog.getByRole("alert")).toContainText("you have used 3 of 3");
    upgradeUrl = await dialog.getByRole("link").getAttribute("href");
    expect(new URL(upgradeUrl).searchParams.get("plan")).toBe("starter");
    await press(page, "Cancel");
  });

  await test.step("they send an event with the command that the app shows", async () => {
    await follow(page, /^Website/);
    const command = await page.getByRole("figure", { name: "Command" }).locator("code").innerText();
    projectId = page.url().split("/").at(-1);
    await promisify(exec)(command, { env: { PATH: process.env.PATH, API_KEY: token } });
    await page.reload();
    await expect(page.getByRole("region", { name: "Events", exact: true })).toContainText("order.paid");
    await expect(page.getByRole("region", { name: "Events per day" })).toContainText("1 in the last 30 days");
    await expect(page.getByRole("region", { name: "CSV export (locked)" })).toContainText("Starter for $19");
    await expect(page.getByRole("region", { name: "Advanced (locked)" })).toContainText("Pro for $49");
  });

  await test.step("the API refuses a fourth project, the export and call 1,001", async () => {
    const [project, download] = await tryAll();
    await panel.reload();
    await panel.getByRole("row", { name: "Acme" }).getByRole("button", { name: "Use up api_calls" }).click();
    await page.bringToFront();
    await follow(page, "Usage");
    await expect(page.getByRole("figure", { name: "API calls" })).toContainText("1,000 of 1,000");

    const call = await stack.api("/api/v1/ping", { token });
    expect([project, download, call]).toMatchObject([
      { status: 402, body: { capability: "projects", upgradeUrl } },
      { status: 403, body: { capability: "export_csv", upgradeUrl } },
      { status: 402, body: { capability: "api_calls", used: 1_000, upgradeUrl } },
    ]);
  });

  await test.step("they pay, and all three work before any webhook has come", async () => {
    await stack.fault("webhooks", "down");
    await page.goto(upgradeUrl);
    await expect(page.getByRole("region", { name: "Starter" })).toContainText("Suggested");
    await press(page, "Upgrade to Starter");
    await pay(page, "Pay");
    expect((await tryAll()).map(({ status }) => status)).toEqual([201, 200, 200]);
    await expect(heading(page, "You are on Starter")).toBeVisible();
    await expect(page.getByRole("button", { name: "Acme, Starter plan" })).toBeVisible();
  });

  await test.step("the app is unlocked too", async () => {
    await follow(page, "Projects");
    await expect(await submitProject(page, "Fifth")).toBeHidden();
    await follow(page, /^Website/);
    const [download] = await Promise.all([page.waitForEvent("download"), follow(page, "Export CSV")]);
    expect(await readFile(await download.path(), "utf8")).toContain("order.paid");
  });
});
