Maximize
 obj: +3 item_860_13 +1 item_252_26 -9 item_255_17 +2 item_707_5 +4 item_104_29 -4 item_389_27 -5 item_480_24 -1 item_29_12 -7 item_587_30 +1 item_556_28 +1 item_759_2 +9 item_814_4 -9 item_53_19 +1 item_160_21 -7 item_476_14 +1 item_115_22 +2 item_664_18 +1 item_637_0 +6 item_965_16 +1 item_367_3 + [
  +12 item_861_7 * item_794_15 -18 item_861_7 * item_965_6 +6 item_861_7 * item_757_8 +8 item_861_7 * item_667_9
  +18 item_861_7 * item_748_33 -4 item_861_7 * item_13_32 +4 item_861_7 * item_637_0 +10 item_861_7 * item_115_22
  +4 item_861_7 * item_476_14 -14 item_861_7 * item_53_19 +14 item_861_7 * item_814_4 +16 item_861_7 * item_587_30
  +2 item_861_7 * item_29_12 -14 item_861_7 * item_480_24 +12 item_861_7 * item_707_5 -16 item_861_7 * item_255_17
  +16 item_861_7 * item_252_26 +4 item_794_15 * item_944_10 -16 item_794_15 * item_757_8 -6 item_794_15 * item_255_31
  +18 item_794_15 * item_542_11 +8 item_794_15 * item_367_3 -16 item_794_15 * item_965_16 +10 item_794_15 * item_664_18
  +14 item_794_15 * item_160_21 +6 item_794_15 * item_587_30 +16 item_794_15 * item_480_24 -14 item_794_15 * item_255_17
  +4 item_944_10 * item_757_8 -2 item_944_10 * item_255_31 +2 item_944_10 * item_380_23 -8 item_944_10 * item_13_32
  +16 item_944_10 * item_965_16 -2 item_944_10 * item_664_18 +4 item_944_10 * item_814_4 -8 item_944_10 * item_587_30
  +4 item_944_10 * item_252_26 +18 item_965_6 * item_889_25 +16 item_965_6 * item_380_23 -8 item_965_6 * item_965_16
  -8 item_965_6 * item_115_22 +12 item_965_6 * item_160_21 -10 item_965_6 * item_814_4 -8 item_965_6 * item_759_2
  +4 item_965_6 * item_29_12 -14 item_965_6 * item_480_24 +4 item_965_6 * item_104_29 +6 item_965_6 * item_707_5
  +2 item_261_1 * item_255_31 +18 item_261_1 * item_380_23 +4 item_261_1 * item_922_20 +18 item_261_1 * item_367_3
  -10 item_261_1 * item_637_0 +6 item_261_1 * item_664_18 -18 item_261_1 * item_814_4 +2 item_261_1 * item_759_2
  +18 item_261_1 * item_29_12 +8 item_261_1 * item_480_24 -8 item_261_1 * item_252_26 +2 item_757_8 * item_667_9
  +2 item_757_8 * item_889_25 +2 item_757_8 * item_542_11 -18 item_757_8 * item_380_23 +10 item_757_8 * item_922_20
  -16 item_757_8 * item_13_32 +16 item_757_8 * item_637_0 +12 item_757_8 * item_115_22 -2 item_757_8 * item_160_21
  +12 item_757_8 * item_759_2 -10 item_757_8 * item_104_29 +16 item_757_8 * item_707_5 +4 item_667_9 * item_748_33
  +18 item_667_9 * item_889_25 -18 item_667_9 * item_255_31 +10 item_667_9 * item_542_11 +16 item_667_9 * item_922_20
  +8 item_667_9 * item_13_32 +18 item_667_9 * item_965_16 -18 item_667_9 * item_480_24 +2 item_667_9 * item_104_29
  -8 item_667_9 * item_252_26 -10 item_748_33 * item_542_11 +16 item_748_33 * item_380_23 -4 item_748_33 * item_13_32
  -14 item_748_33 * item_367_3 +8 item_748_33 * item_664_18 -12 item_748_33 * item_53_19 -12 item_748_33 * item_814_4
  +2 item_748_33 * item_556_28 -8 item_748_33 * item_29_12 -8 item_748_33 * item_389_27 -6 item_748_33 * item_104_29
  -12 item_748_33 * item_707_5 +18 item_748_33 * item_860_13 +8 item_889_25 * item_922_20 +12 item_889_25 * item_13_32
  -16 item_889_25 * item_637_0 +2 item_889_25 * item_664_18 +14 item_889_25 * item_115_22 +16 item_889_25 * item_476_14
  -14 item_889_25 * item_53_19 +2 item_889_25 * item_759_2 -4 item_889_25 * item_587_30 -10 item_889_25 * item_389_27
  -16 item_889_25 * item_255_17 -12 item_889_25 * item_252_26 +10 item_255_31 * item_380_23 +14 item_255_31 * item_13_32
  +6 item_255_31 * item_367_3 -10 item_255_31 * item_965_16 -4 item_255_31 * item_664_18 +12 item_255_31 * item_476_14
  +6 item_255_31 * item_53_19 -4 item_255_31 * item_814_4 +4 item_255_31 * item_759_2 +4 item_255_31 * item_587_30
  +4 item_255_31 * item_389_27 -12 item_255_31 * item_860_13 -8 item_542_11 * item_380_23 -16 item_542_11 * item_922_20
  +8 item_542_11 * item_637_0 +10 item_542_11 * item_160_21 -8 item_542_11 * item_814_4 +6 item_542_11 * item_759_2
  -8 item_542_11 * item_480_24 -16 item_542_11 * item_707_5 +4 item_542_11 * item_255_17 -16 item_542_11 * item_252_26
  +2 item_380_23 * item_965_16 -4 item_380_23 * item_637_0 -6 item_380_23 * item_115_22 +4 item_380_23 * item_29_12
  +10 item_380_23 * item_480_24 -4 item_380_23 * item_389_27 -6 item_380_23 * item_104_29 -2 item_380_23 * item_252_26
  -16 item_380_23 * item_860_13 -16 item_922_20 * item_965_16 -12 item_922_20 * item_476_14 +12 item_922_20 * item_53_19
  +12 item_922_20 * item_814_4 -4 item_922_20 * item_759_2 +8 item_922_20 * item_480_24 -16 item_922_20 * item_389_27
  +14 item_922_20 * item_255_17 -4 item_922_20 * item_860_13 +2 item_13_32 * item_367_3 -8 item_13_32 * item_637_0
  -18 item_13_32 * item_476_14 +4 item_13_32 * item_160_21 -10 item_13_32 * item_759_2 +10 item_13_32 * item_29_12
  +12 item_13_32 * item_707_5 -2 item_13_32 * item_255_17 -10 item_13_32 * item_860_13 +12 item_367_3 * item_53_19
  -6 item_367_3 * item_759_2 +2 item_367_3 * item_480_24 +16 item_367_3 * item_389_27 +2 item_367_3 * item_104_29
  -18 item_367_3 * item_860_13 +6 item_965_16 * item_115_22 +2 item_965_16 * item_160_21 -2 item_965_16 * item_53_19
  -16 item_965_16 * item_759_2 +16 item_965_16 * item_556_28 -12 item_965_16 * item_587_30 -10 item_965_16 * item_29_12
  -2 item_965_16 * item_389_27 +8 item_965_16 * item_255_17 -6 item_965_16 * item_252_26 -18 item_965_16 * item_860_13
  -8 item_637_0 * item_664_18 +14 item_637_0 * item_476_14 +8 item_637_0 * item_814_4 +2 item_637_0 * item_556_28
  -4 item_637_0 * item_587_30 +10 item_637_0 * item_480_24 -8 item_637_0 * item_389_27 +8 item_637_0 * item_252_26
  -18 item_664_18 * item_115_22 +18 item_664_18 * item_476_14 +4 item_664_18 * item_160_21 -6 item_664_18 * item_53_19
  -6 item_664_18 * item_814_4 +14 item_664_18 * item_759_2 -4 item_664_18 * item_556_28 -4 item_664_18 * item_587_30
  +12 item_664_18 * item_104_29 -10 item_664_18 * item_707_5 -4 item_664_18 * item_255_17 -8 item_664_18 * item_860_13
  +2 item_115_22 * item_476_14 +2 item_115_22 * item_53_19 -6 item_115_22 * item_587_30 -18 item_115_22 * item_29_12
  +18 item_115_22 * item_480_24 -18 item_115_22 * item_707_5 +18 item_476_14 * item_814_4 +18 item_476_14 * item_389_27
  +14 item_476_14 * item_104_29 +2 item_476_14 * item_707_5 -14 item_476_14 * item_255_17 -18 item_160_21 * item_759_2
  -4 item_160_21 * item_556_28 -14 item_160_21 * item_587_30 +14 item_160_21 * item_860_13 -12 item_53_19 * item_814_4
  +16 item_53_19 * item_759_2 -18 item_53_19 * item_556_28 +14 item_53_19 * item_29_12 -12 item_53_19 * item_707_5
  -12 item_814_4 * item_556_28 +2 item_814_4 * item_587_30 -8 item_814_4 * item_389_27 +8 item_814_4 * item_104_29
  -14 item_814_4 * item_255_17 -4 item_759_2 * item_29_12 +14 item_759_2 * item_480_24 +8 item_759_2 * item_104_29
  +2 item_759_2 * item_707_5 -18 item_759_2 * item_255_17 +2 item_759_2 * item_252_26 -6 item_556_28 * item_29_12
  -12 item_556_28 * item_480_24 +12 item_556_28 * item_255_17 +14 item_556_28 * item_252_26 +10 item_587_30 * item_29_12
  +12 item_587_30 * item_104_29 -8 item_587_30 * item_255_17 +2 item_587_30 * item_252_26 -12 item_587_30 * item_860_13
  +2 item_29_12 * item_389_27 -12 item_480_24 * item_707_5 +2 item_480_24 * item_252_26 +10 item_480_24 * item_860_13
  +16 item_389_27 * item_252_26 +4 item_104_29 * item_707_5 -18 item_104_29 * item_255_17 +2 item_707_5 * item_252_26
  +12 item_707_5 * item_860_13 +2 item_252_26 * item_860_13
 ] / 2
Subject To
Binary
 item_104_29
 item_115_22
 item_13_32
 item_160_21
 item_252_26
 item_255_17
 item_255_31
 item_261_1
 item_29_12
 item_367_3
 item_380_23
 item_389_27
 item_476_14
 item_480_24
 item_53_19
 item_542_11
 item_556_28
 item_587_30
 item_637_0
 item_664_18
 item_667_9
 item_707_5
 item_748_33
 item_757_8
 item_759_2
 item_794_15
 item_814_4
 item_860_13
 item_861_7
 item_889_25
 item_922_20
 item_944_10
 item_965_16
 item_965_6
End
