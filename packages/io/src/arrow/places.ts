// A record batch lists the nodes and buffers of all its columns in one row, children after their parent.
import { type ArrowField, type ArrowType, typeNameOf } from './types.ts';

/** The metadata version from which a union has no buffer of validity. */
const V5 = 4;
const BUFFER_COUNTS: readonly [RegExp, number][] = [
  [/^(?:Null|RunEndEncoded|unknown)$/, 0],
  [/^(?:Struct|FixedSizeList)$/, 1],
  [/^(?:Large)?(?:Binary|Utf8|ListView)$/, 3],
];

/** How many of each come before a column. */
export interface Place {
  readonly nodes: number;
  /** Not counting the buffers of bytes that arrays of views have, whose numbers each batch gives. */
  readonly buffers: number;
  readonly views: number;
  /** How many arrays of types that are not known, whose buffers are not counted. */
  readonly unknown: number;
  /** Where there are any: the place after the last column. A batch's own count then shows how many buffers they have. */
  readonly end?: Place | undefined;
  /** Its array has a length of its own. */
  readonly isChild?: boolean;
}

export const FIRST_PLACE: Place = { nodes: 0, buffers: 0, views: 0, unknown: 0 };

/** The places of the two children of a run-end-encoded column, which has no buffers itself. */
export const runPlacesOf = (place: Place): Place[] =>
  [0, 1].map((child) => ({
    ...place,
    nodes: place.nodes + 1 + child,
    buffers: place.buffers + 2 * child,
    isChild: true,
  }));

function placeAfter(place: Place, type: ArrowType, version: number): Place {
  // A dictionary's own arrays are in other messages, and this has only its indices.
  const name = type.dictionary ? 'Int' : typeNameOf(type);
  const own =
    name === 'Union'
      ? 1 + (type.mode ?? 0) + (version < V5 ? 1 : 0)
      : (BUFFER_COUNTS.find(([pattern]) => pattern.test(name))?.[1] ?? 2);
  const views = place.views + (/^(?:Binary|Utf8)View$/.test(name) ? 1 : 0);
  const children = (!type.dictionary && type.children) || [];
  const next = {
    nodes: place.nodes + 1,
    buffers: place.buffers + own,
    views,
    unknown: place.unknown + Number(name === 'unknown'),
  };
  return children.reduce((before, child) => placeAfter(before, child.type as ArrowType, version), next);
}

/** The place of each field. It is undefined for one that lies between two of unknown types. */
export function placesOf(fields: readonly ArrowField[], version: number): (Place | undefined)[] {
  const places = [FIRST_PLACE];
  for (const { type } of fields) places.push(placeAfter(places[places.length - 1], type as ArrowType, version));
  const end = places.pop() as Place;
  return places.map((place) =>
    place.unknown === 0 ? place : place.unknown === end.unknown ? { ...place, end } : undefined,
  );
}
