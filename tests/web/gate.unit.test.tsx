import { renderToStaticMarkup } from "react-dom/server";
import { expect, test, vi } from "vitest";
import { Gate } from "@/components/entitlements/gate";
import { EntitlementsProvider } from "@/components/entitlements/provider";
import { UpgradePrompt } from "@/components/entitlements/upgrade-prompt";
import { UsageMeter } from "@/components/entitlements/usage-meter";
import { parseCatalog } from "@/lib/catalog";
import { examplePricing, pricing } from "../support/example";

vi.mock("next/navigation", () => ({ useRouter: () => ({}), usePathname: () => "/" }));

function render(plan, capabilities, children, sold = pricing) {
  return renderToStaticMarkup(
    <EntitlementsProvider
      org={{ id: "acme", timeZone: "UTC" }}
      catalog={parseCatalog(sold)}
      entitlements={{ plan, capabilities }}
    >
      {children}
    </EntitlementsProvider>,
  );
}

const draw = (value, props, plan = "free") =>
  render(plan, { [props.capability]: { value, source: "plan" } }, <Gate {...props}>the feature</Gate>);

test("a locked feature says what it is, which plan has it and what that costs", () => {
  const locked = draw(false, { capability: "audit_log" });
  expect(locked).toMatch(/Audit log.*href="\/billing\?plan=pro&amp;org=acme".*Get Pro for \$49 \/ month/);
  expect(locked).not.toContain("the feature");
});

test.each([
  [true, { capability: "audit_log" }, "the feature"],
  [false, { capability: "audit_log" }, ""],
  ["sla", { capability: "support", tier: "email" }, "the feature"],
  ["email", { capability: "support", tier: "email" }, "the feature"],
  ["community", { capability: "support", tier: "email" }, ""],
])("with %j, a hidden gate on %j shows %j", (value, props, shown) => {
  expect(draw(value, { ...props, mode: "hidden" })).toBe(shown);
});

test("an old version of Pro that lacks a feature is offered neither Pro nor Starter", () => {
  expect(draw(false, { capability: "export_csv" }, "pro")).toContain("Get Enterprise for $499 / month");
});

test("at the seat limit, a subscriber is offered the add-on beside the next plan", () => {
  const seats = { value: 5, limit: 5, used: 5, remaining: 0, soft: false, source: "plan" };
  expect(render("starter", { seats }, <UpgradePrompt capability="seats" />)).toMatch(
    /#addons".*Extra member for \$5 \/ month.*Get Pro for \$49 \/ month/,
  );
});

test("a hidden feature works for an org that has it, and is not offered to one that lacks it", () => {
  const sold = examplePricing((draft) => {
    draft.capabilities.audit_log.hidden = true;
  });
  const gate = <Gate capability="audit_log">the feature</Gate>;
  const shown = [true, false].map((value) =>
    render("free", { audit_log: { value, source: "plan" } }, gate, sold),
  );
  expect(shown).toEqual(["the feature", ""]);
});

test("what rolled over is not called a pack", () => {
  const rollover = [{ units: 200, remaining: 0, expiresAt: "2030-02-01T00:00:00Z" }];
  const shown = (ceiling: number) =>
    render(
      "free",
      {
        api_calls: { value: 1_000, limit: 1_000, used: 1_150, remaining: ceiling - 1_150, ceiling, rollover },
      },
      [UsageMeter, UpgradePrompt].map((Part) => <Part key={Part.name} capability="api_calls" />),
    );
  expect(shown(1_200)).toMatch(
    /in your plan, plus 200 rolled over<.*That counts 200 that rolled over, on top/,
  );
  expect(shown(1_300)).toMatch(
    /200 rolled over and packs or pay-as-you-go.*rolled over, packs and pay-as-you-go/,
  );
});
