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
  return {
    ...org,
    credits,
    spend: (amount: number, more = {}) => consume(orgId, meter, { amount, ...more }),
    /** What rolled over into this period, oldest first. */
    lots: async () => ((await credits()).rollover ?? []).map(({ units }) => units),
    async join(existing?) {
      const member = await addMember(stack, orgId, "member", existing);
      await followTeamSize(orgId, "joined", by);
      return { ...member, id: await userId(stack, member) };
    },
    remove: (member) => removeMember({ ...org, memberId: member.id }),
    /** Moves the clock to `seconds` after the next reset. */
    async toReset(seconds = 60) {
      const { resetsAt } = await credits();
      await stack.advanceTo(new Date(Date.parse(resetsAt) + seconds * 1_000).toISOString());
    },
  };
}
