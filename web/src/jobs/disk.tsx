// How much of the server's disk is taken, and by whom.
import { useState } from "preact/hooks";
import { requestJson, signedInUser } from "../api/client";
import { useAnswer } from "../api/poll";
import type { Account, Usage } from "../api/types";
import { formatBytes, formatCount } from "../base/format";
import { Dialog } from "../ui/dialog";

const NEARLY_FULL = 0.9;

const loadUsage = () => requestJson<Usage>("/usage");
const pollInterval = () => 5000;

function share({ bytes, quota_bytes: quota }: Account): string {
  return formatBytes(bytes) + (quota === null ? "" : ` of ${formatBytes(quota)}`);
}

function isNearlyFull({ bytes, quota_bytes: quota }: Account): boolean {
  return quota !== null && bytes > NEARLY_FULL * quota;
}

function Accounts({ users, total }: Usage) {
  const row = (name: string, account: Account) => (
    <tr key={name}>
      <th scope="row">{name}</th>
      <td>{formatCount(account.jobs)}</td>
      <td>{formatBytes(account.mesh_bytes)}</td>
      <td class={isNearlyFull(account) ? "fault" : undefined}>{share(account)}</td>
    </tr>
  );
  const largestFirst = Object.entries(users).sort(([, a], [, b]) => b.bytes - a.bytes);
  return (
    <table class="accounts">
      <thead>
        <tr>
          <th>User</th>
          <th>Jobs</th>
          <th>Uploads</th>
          <th>In all</th>
        </tr>
      </thead>
      <tbody>{largestFirst.map(([name, account]) => row(name, account))}</tbody>
      {largestFirst.length > 1 && <tfoot>{row("Everyone", total)}</tfoot>}
    </table>
  );
}

export function DiskUse() {
  const { data: usage } = useAnswer(loadUsage, pollInterval);
  const [open, setOpen] = useState(false);
  if (!usage) return null;
  // Without accounts, the one local user is still held to a user's quota.
  const user = signedInUser();
  const own = Object.entries(usage.users).find(([name]) => name === (user ?? "local"))?.[1];
  const isAlone = !user && own && usage.total.quota_bytes === null;
  const isTight = isNearlyFull(usage.total) || (own && isNearlyFull(own));
  return (
    <>
      <button
        class={isTight ? "quiet disk-use fault" : "quiet disk-use"}
        onClick={() => setOpen(true)}
      >
        Disk: {share(isAlone ? own : usage.total)} used, {user && own && `${share(own)} by you, `}
        {formatBytes(usage.free_bytes)} free
      </button>
      {open && (
        <Dialog title="Disk use" onClose={() => setOpen(false)}>
          <Accounts {...usage} />
          <p class="hint">Sort the queue by its Disk column to find the largest jobs.</p>
        </Dialog>
      )}
    </>
  );
}
