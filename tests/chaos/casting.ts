// Who does what about billing in a round.
import { hadTrial, STORIES, type StoryName } from "./billing";
import type { Random } from "./random";
import type { Org, World } from "./world";

export type Cast = Map<Org, StoryName>;

const STORIES_PER_ROUND = 4;

/** Gives a function that casts the stories that have had least of their share so far, among those that suit an org. */
export function casting(world: World) {
  const played = new Map<StoryName, number>();
  const share = (story: StoryName) => ((played.get(story) ?? 0) + 0.5) / (STORIES[story].weight ?? 1);
  const waiting = new Map<Org, StoryName>();

  return (random: Random, wanted: Cast | StoryName[]): Cast => {
    for (const [org, story] of waiting) if (!STORIES[story].waitsWhile?.(org.model)) waiting.delete(org);
    const cast: Cast = wanted instanceof Map ? wanted : new Map();
    const others = random
      .shuffle(Object.keys(STORIES) as StoryName[])
      .filter((story) => STORIES[story].weight !== 0)
      .sort((a, b) => share(a) - share(b));
    for (const story of wanted instanceof Map ? [] : [...wanted, ...others]) {
      const org = random
        .shuffle(world.orgs)
        .find((each) => !cast.has(each) && !waiting.has(each) && STORIES[story].suits(each.model, each));
      if (org && cast.size < STORIES_PER_ROUND) cast.set(org, story);
    }
    for (const [org, story] of cast) {
      played.set(story, (played.get(story) ?? 0) + 1);
      waiting.set(org, story);
    }
    return cast;
  };
}

/** An org gets one trial in its life, so one that has left and owes nothing makes way for a new one. */
export async function replaceLeaver({ orgs, signUp }: World) {
  const index = orgs.findIndex(
    (org) =>
      !org.model.subscription &&
      org.model.limits.plan === "free" &&
      hadTrial(org) &&
      org.books.invoices.every(({ status }) => status === "paid" || status === "void"),
  );
  if (index >= 0) orgs[index] = await signUp("free");
}
