import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import type { Problem } from "@/lib/entitlements/types";

/**
 * Shows why the server refused, with a link to the plan that would allow it if there is one.
 * It also takes the `error` of the AI SDK's `useChat`, whose message is the problem as JSON.
 */
export function ProblemNotice({ problem }: { problem: Problem | Error }) {
  const { detail, prompt, upgradeUrl } = problem instanceof Error ? problemIn(problem) : problem;
  return (
    <Notice
      tone="danger"
      title={detail}
      action={
        upgradeUrl && (
          <ButtonLink size="sm" href={upgradeUrl}>
            See the plan that allows it
          </ButtonLink>
        )
      }
    >
      {prompt}
    </Notice>
  );
}

function problemIn({ message }: Error): Pick<Problem, "detail" | "prompt" | "upgradeUrl"> {
  try {
    const sent = JSON.parse(message);
    if (typeof sent.detail === "string") return sent;
  } catch {
    // The network failed, or the reply was not ours.
  }
  return {
    detail: "That did not work. Check that you are online, and try again.",
    prompt: null,
    upgradeUrl: null,
  };
}
