import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { brand } from "@/lib/brand";

const { tailwind, aliases } = JSON.parse(readFileSync("components.json", "utf8"));
const css = readFileSync(tailwind.css, "utf8");
/** The first value of each variable. `shadcn add` may append others, under a `.dark` class that nothing has. */
const variables = new Map(
  [...css.matchAll(/^\s*--([\w-]+): (.*);/gm)].map(([, name, value]) => [name, value]).reverse(),
);

/** The colours of shadcn/ui's theme. */
const TOKENS = [
  ...["card", "popover", "primary", "secondary", "muted", "accent", "destructive"],
  ...["sidebar", "sidebar-primary", "sidebar-accent"],
]
  .flatMap((name) => [name, `${name}-foreground`])
  .concat("background", "foreground", "border", "input", "ring", "sidebar-border", "sidebar-ring")
  .concat([1, 2, 3, 4, 5].map((number) => `chart-${number}`));

/** Follows a variable to the brand's colour that it stands for. */
function brandColor(name) {
  const next = variables.get(name)?.match(/var\(--([\w-]+)\)/)?.[1];
  return brand.colors[name] ?? (next && brandColor(next));
}

test.each(TOKENS)(
  "shadcn/ui's %s is a Tailwind colour that comes from the brand, in light and dark",
  (name) => {
    expect(brandColor(`color-${name}`)).toEqual({ light: expect.any(String), dark: expect.any(String) });
  },
);

test("shadcn add finds cn, and writes where it cannot replace one of our components", () => {
  expect(existsSync(`${aliases.utils.replace("@/", "")}.ts`)).toBe(true);
  expect(aliases.ui).not.toBe("@/components/ui");
});
