import { vi } from "vitest";
import { consume, limit } from "@/lib/entitlements";
import { removeMember } from "@/lib/orgs/members";
import { followTeamSize } from "@/lib/orgs/team-size";
import { addMember, userId } from "./people";
import { by, team } from "./team";
import type { TestStack } from "./test-stack";

/** An org in a catalog that `sellCredits` has changed, with what its people do. */
export async function creditsTeam(stack: TestStack, plan: string, meter = "credits") {
  const org = await team(stack, plan);
  const { orgId } = org;
  const credits = () => limit(orgId, meter);
  /** Stripe's quantity follows the team in the background. */
  const untilBilled = () =>
    vi.waitUntil(async () => {
      const busy =
        "select from stale_seats where org_id = $1 union all select from plan_change_leases where org_id = $1";
      return (await stack.sql(busy, [orgId])).length === 0;
    }, 30_000);
  return {
    ...org,
    credits,
    spend: (amount: number, more = {}) => consume(orgId, meter, { amount, ...more }),
    /** What rolled over into this period, oldest first. */
    lots: async () => ((await credits()).rollover ?? []).map(({ units }) => units),
    async join(existing?) {
      const member = await addMember(stack, orgId, "member", existing);
      await followTeamSize(orgId, by);
      await untilBilled();
      return { ...member, id: await userId(stack, member) };
    },
    remove: (member) => removeMember({ ...org, memberId: member.id }).then(untilBilled),
    /** Moves the clock to `seconds` after the next reset. */
    async toReset(seconds = 60) {
      const { resetsAt } = await credits();
      await stack.advanceTo(new Date(Date.parse(resetsAt) + seconds * 1_000).toISOString());
    },
  };
}
