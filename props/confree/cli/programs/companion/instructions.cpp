// The prelude has the assembler replace rdtsc, rdtscp and the three fences with calls of the
// routines below. The compiler does not know of those calls, so the routines keep the flags, the
// general registers and the SSE registers, but for the instruction's own results.
asm(R"(
.macro confree_routine name, hook, argument, results
    .pushsection .text
    .globl \name
    .hidden \name
    .type \name, @function
\name:
    .cfi_startproc
    push %rbp
    .cfi_def_cfa_offset 16
    .cfi_offset %rbp, -16
    mov %rsp, %rbp
    .cfi_def_cfa_register %rbp
    pushfq
    .irp register, rax, rdx, rcx, rsi, rdi, r8, r9, r10, r11
        push %\register
    .endr
    sub $256, %rsp
    and $-16, %rsp
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movaps %xmm\n, 16 * \n(%rsp)
    .endr

    mov $\argument, %edi
    call \hook\()@PLT
    .if \results >= 2    # The counter goes to edx:eax.
        mov %eax, %ecx
        mov %rcx, -16(%rbp)
        shr $32, %rax
        mov %rax, -24(%rbp)
    .endif
    .if \results == 3    # The number of the processor goes to ecx.
        movq $0, -32(%rbp)
    .endif

    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        movaps 16 * \n(%rsp), %xmm\n
    .endr
    lea -80(%rbp), %rsp
    .irp register, r11, r10, r9, r8, rdi, rsi, rcx, rdx, rax
        pop %\register
    .endr
    popfq
    pop %rbp
    .cfi_def_cfa %rsp, 8
    ret
    .cfi_endproc
    .size \name, . - \name
    .popsection
.endm

# The arguments of the fences are memory orders: acquire, release and seq_cst.
confree_routine __confree_lfence, __confree_machine_fence, 2, 0
confree_routine __confree_sfence, __confree_machine_fence, 3, 0
confree_routine __confree_mfence, __confree_machine_fence, 5, 0
confree_routine __confree_rdtsc, __confree_cycle_counter, 0, 2
confree_routine __confree_rdtscp, __confree_cycle_counter, 0, 3
)");
