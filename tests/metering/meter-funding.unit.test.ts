import { expect, test } from "vitest";
import { meterFunding } from "@/lib/entitlements/meter-funding";

const [LAST_MONTH, THIS_MONTH] = [1, 2];

/** A meter with a hard limit of 1,000, unless `entitlement` says otherwise. */
const meter = ({ used = 0, funded = 0, balance = 0, holds = [], earlier = [], ...entitlement }) =>
  meterFunding({
    entitlement: { value: 1_000, soft: false, source: "plan", ...entitlement },
    periodStart: THIS_MONTH,
    totals: [{ start: THIS_MONTH, used, funded }, ...earlier],
    holds,
    balance,
  });

test("with no pack, the ceiling is the limit, even for an org that is over it", () => {
  expect(meter({ used: 1_400 })).toEqual({ used: 1_400, unspent: 0, funding: 0, beyond: 0, ceiling: 1_000 });
});

test("a pack of 500 raises the ceiling to 1,500, however much of it is spent", () => {
  const raised = { funding: 500, beyond: 500, ceiling: 1_500 };
  expect(meter({ used: 300, balance: 500 })).toEqual({ ...raised, used: 300, unspent: 500 });
  expect(meter({ used: 1_200, funded: 200, balance: 300 })).toEqual({ ...raised, used: 1_200, unspent: 300 });
  expect(meter({ used: 1_500, funded: 500 })).toEqual({ ...raised, used: 1_500, unspent: 0 });
});

test("after a downgrade with 4,000 used, a pack of 500 still gives 500 more", () => {
  expect(meter({ used: 4_000, balance: 500 })).toMatchObject({ funding: 500, beyond: 3_500, ceiling: 4_500 });
});

test("a hold in this period counts as used, and leaves the ceiling alone", () => {
  const holds = [{ start: THIS_MONTH, amount: 300 }];
  expect(meter({ used: 900, balance: 500, holds })).toMatchObject({ used: 1_200, ceiling: 1_500 });
});

test("a hold of 300 from last month, when 100 were left, keeps 200 of the pack for itself", () => {
  const earlier = [{ start: LAST_MONTH, used: 900, funded: 0 }];
  const holds = [{ start: LAST_MONTH, amount: 300 }];
  expect(meter({ balance: 500, earlier, holds })).toMatchObject({ used: 0, unspent: 300, ceiling: 1_300 });
  expect(meter({ balance: 150, earlier, holds })).toMatchObject({ unspent: 0, ceiling: 1_000 });
  expect(meter({ balance: 500, earlier, holds, soft: true })).toMatchObject({ unspent: 500 });
});

test("a soft limit and an unlimited meter have no ceiling", () => {
  expect(meter({ soft: true, balance: 500 })).toMatchObject({ beyond: 500, ceiling: null });
  expect(meter({ value: "unlimited", balance: 500 })).toMatchObject({ beyond: 0, ceiling: null });
});

test("a suspended org cannot use its pack", () => {
  const suspended = meter({ value: 0, source: "suspension", used: 1_200, funded: 200, balance: 300 });
  expect(suspended).toEqual({ used: 1_200, unspent: 0, funding: 0, beyond: 0, ceiling: 0 });
});
