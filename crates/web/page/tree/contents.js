// What each card shows, which depends on its parent, its siblings and its branches.
import { findings, settings } from "../session.js";
import { derived } from "../signal.js";
import { contrast } from "./contrast.js";
import { showsCounts } from "./counts.js";
/** @import { Card, NodeId } from "../types.js" */
/** @import { Opened, Shown } from "./card.js" */
/** @import { Family } from "./layout.js" */

/** A card that takes less time than this does not say what the time is. */
const LEAST_SHOWN_MICROS = 1000;

const marks = derived(() => JSON.stringify(settings.value?.marks ?? []));

/**
 * Whether a node is on a card.
 * @param {Card} card
 * @param {NodeId | null | undefined} node
 */
export const holds = ({ id, end, run }, node) => (run ? id === node?.split("+")[0] : end === node);

/**
 * @param {Card[]} cards
 * @param {Family[]} kin
 * @param {Record<NodeId, Opened | undefined>} opened
 * @returns {Omit<Shown, "isBrief">[]}
 */
export function contents(cards, kin, opened) {
  const named = /** @type {[string, NodeId][]} */ (JSON.parse(marks.value));
  const isBranch = (/** @type {number} */ index) => cards[index].role === "branch" && !cards[index].run?.gap;
  const contrasted = cards.map(({ parent, outputs }, index) => {
    const siblings = parent !== null && isBranch(index) ? kin[parent].children.filter((other) => other !== index && isBranch(other)) : [];
    return contrast(outputs, siblings.map((other) => cards[other].outputs));
  });
  return cards.map((card, index) => {
    const parent = card.parent === null ? undefined : cards[card.parent];
    const isOwn = (/** @type {NodeId | null} */ node) => card.run !== null && holds(card, node);
    // A card that traps says so already.
    const found = (findings.value?.findings ?? []).filter(({ node, before }) => isOwn(node) && node === before);
    return {
      card: { ...card, ...{ parent: undefined, outputs: undefined, is_on_route: undefined } },
      outputs: contrasted[index].filter(({ isShared }) => !isShared),
      common: contrasted[kin[index].children.find(isBranch) ?? -1]?.filter(({ isShared }) => isShared) ?? [],
      marks: named.filter(([, node]) => holds(card, node)).map(([name]) => name),
      findings: found.map(({ severity, message }) => ({ severity, message })),
      otherLeads: !card.run && card.parent !== null ? kin[card.parent].children.map((other) => cards[other].lead) : [],
      isLeaf: kin[index].children.length === 0,
      showsRead: card.read !== null && (Boolean(card.run?.gap) || parent?.ending?.text !== card.read),
      showsTime: (card.micros ?? 0) - (parent?.micros ?? 0) >= LEAST_SHOWN_MICROS,
      showsCount: showsCounts.value,
      opened: opened[card.id],
    };
  });
}
