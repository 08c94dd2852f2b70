#include "volume/formula/program.h"

#include "volume/formula/pointwise.h"

#include <string.h>

static bool is_same(const iw_instruction *a, const iw_instruction *b) {
    return a->operation == b->operation && a->index == b->index && a->number == b->number &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

static iw_instruction folded(const iw_program *program, iw_instruction instruction) {
    const double *operands[9];
    if (instruction.operation <= IW_OP_SLOPE) return instruction;
    for (int k = 0; k < instruction.count; k++) {
        const iw_instruction *operand = program->at + instruction.operands[k];
        if (operand->operation != IW_OP_NUMBER) return instruction;
        operands[k] = &operand->number;
    }
    iw_instruction number = {.operation = IW_OP_NUMBER};
    iw_pointwise_for(IW_VECTORS_PORTABLE)(instruction.operation, operands, 1, &number.number);
    return number;
}

iw_value iw_program_add(iw_program *program, iw_instruction instruction) {
    instruction = folded(program, instruction);
    size_t at = 0;
    while (at < program->count && !is_same(program->at + at, &instruction)) at++;
    program->is_full |= at == IW_MOST_INSTRUCTIONS;
    if (program->is_full) return 0;
    if (at == program->count) program->at[program->count++] = instruction;
    return (iw_value)at;
}

int iw_program_depth(const iw_program *program, iw_value result) {
    int depths[IW_MOST_INSTRUCTIONS];
    for (size_t v = 0; v <= result; v++) {
        const iw_instruction *instruction = program->at + v;
        depths[v] = 0;
        for (int k = 0; k < instruction->count; k++)
            depths[v] = (int)iw_max(depths[v], depths[instruction->operands[k]]);
        depths[v] += iw_is_slope(instruction->operation);
    }
    return depths[result];
}
