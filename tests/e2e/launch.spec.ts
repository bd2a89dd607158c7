import { existsSync } from "node:fs";
import { brand } from "@/lib/brand";
import { expect, follow, heading, test } from "./fixtures";

test("a crawler finds each public page at this deployment's address, with a share image", async ({
  page,
  request,
  stack,
}) => {
  const { appUrl } = stack.state;
  const robots = await (await request.get("/robots.txt")).text();
  expect(robots).toContain("Disallow: /admin");
  expect(robots).toContain(`Sitemap: ${appUrl}/sitemap.xml`);
  const sitemap = await (await request.get("/sitemap.xml")).text();
  expect(sitemap).toContain(`<loc>${appUrl}/docs/api</loc>`);
  for (const [, url] of sitemap.matchAll(/<loc>(.*?)</g))
    expect((await request.get(url, { maxRedirects: 0 })).status(), url).toBeLessThan(400);

  await page.goto("/pricing");
  const tag = (name) =>
    page.locator(`meta[property="${name}"], meta[name="${name}"]`).getAttribute("content");
  expect(await tag("og:title")).toContain(brand.name);
  expect(await tag("twitter:card")).toBe("summary_large_image");
  expect(await tag("twitter:image")).toContain(`${appUrl}/opengraph-image`);
  const image = await request.get(await tag("og:image"));
  expect(image.headers()["content-type"]).toMatch(/^image\//);
});

test("the footer leads to the terms and the privacy policy", async ({ page }) => {
  test.skip(!existsSync("app/(marketing)/terms"), "They are on another site.");
  await page.goto("/");
  for (const [link, title] of [
    ["Terms", "Terms of service"],
    ["Privacy", "Privacy policy"],
  ]) {
    await follow(page, link);
    await expect(heading(page, title)).toBeVisible();
  }
});
