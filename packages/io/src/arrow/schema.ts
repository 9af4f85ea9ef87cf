// A schema's fields, as far as a scan needs them. Libraries refuse a whole schema for one type that they do not know.
import type { FlatTable } from './flatbuffer.ts';
import { type ArrowField, type ArrowType, typeNameOf } from './types.ts';

const SCHEMA = { endianness: 0, fields: 1 };
const FIELD = { name: 0, typeId: 2, type: 3, dictionary: 4, children: 5 };
const ENCODING = { id: 0, indices: 1 };
const INT = 2;
const DEEPEST = 64;

function typeOf(typeId: number, table: FlatTable | undefined): ArrowType {
  if (!table) return { typeId };
  switch (typeNameOf({ typeId })) {
    case 'Int':
      return { typeId, bitWidth: table.int(0), signed: table.byte(1) !== 0 };
    case 'Float':
      return { typeId, precision: table.byte(0) };
    case 'Decimal':
      return { typeId, scale: table.int(1), bitWidth: table.int(2, 128) };
    case 'Date':
      return { typeId, unit: table.byte(0, 1) };
    case 'Timestamp':
      return { typeId, unit: table.byte(0) };
    case 'Union':
      return { typeId, mode: table.byte(0) };
    default:
      return { typeId };
  }
}

export const isBigEndian = (schema: FlatTable): boolean => schema.byte(SCHEMA.endianness) !== 0;

export function fieldsOf(schema: FlatTable): ArrowField[] {
  // Offsets may lead to one field or name many times, so a small schema could claim any number.
  let bytesLeft = 4 * schema.view.byteLength;
  function fieldOf(field: FlatTable, depth: number): ArrowField {
    const name = field.string(FIELD.name);
    bytesLeft -= 16 + name.length;
    if (bytesLeft < 0 || depth > DEEPEST) throw new Error('its schema claims more fields than it can hold');
    const children = field.tables(FIELD.children).map((child) => fieldOf(child, depth + 1));
    const values = { ...typeOf(field.byte(FIELD.typeId), field.table(FIELD.type)), children };
    const encoding = field.table(FIELD.dictionary);
    if (!encoding) return { name, type: values };
    const given = encoding.table(ENCODING.indices);
    const indices = given ? typeOf(INT, given) : { typeId: INT, bitWidth: 32, signed: true };
    return { name, type: { typeId: -1, dictionary: values, indices, id: encoding.long(ENCODING.id) } };
  }
  return schema.tables(SCHEMA.fields).map((field) => fieldOf(field, 0));
}
