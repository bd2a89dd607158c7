import type { Page } from "@playwright/test";
import { open, press } from "@/tests/e2e/fixtures";

export async function submitProject(page: Page, name: string) {
  const dialog = await open(page, "New project");
  await dialog.getByLabel("Project name").fill(name);
  await press(page, "Create project");
  return dialog;
}
