<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="design">
    <label>The top event of 'it' is unreliability, for which nvpopt gives 0.0845807422. Like unreliability, the tree leaves out outages during repair.</label>
    <define-gate name="system_fails">
      <label>system fails</label>
      <gate name="group_2" />
    </define-gate>
    <define-gate name="group_2">
      <label>group 2</label>
      <or>
        <gate name="group_1" />
        <gate name="m2" />
      </or>
    </define-gate>
    <define-gate name="group_1">
      <label>group 1</label>
      <and>
        <gate name="m1" />
        <house-event name="m3_is_left_out" />
      </and>
    </define-gate>
    <define-gate name="m2">
      <label>m2</label>
      <gate name="m2_vote_is_lost" />
    </define-gate>
    <define-gate name="m1">
      <label>m1</label>
      <gate name="m1_vote_is_lost" />
    </define-gate>
    <define-gate name="m2_vote_is_lost">
      <label>m2 vote is lost</label>
      <basic-event name="m2_a" />
    </define-gate>
    <define-gate name="m1_vote_is_lost">
      <label>m1 vote is lost</label>
      <or>
        <gate name="m1_b_1" />
        <gate name="m1_b_2" />
      </or>
    </define-gate>
    <define-gate name="m1_b_1">
      <label>m1 b 1</label>
      <or>
        <basic-event name="m1_b_1_alone" />
        <basic-event name="m1_b_common_cause" />
      </or>
    </define-gate>
    <define-gate name="m1_b_2">
      <label>m1 b 2</label>
      <or>
        <basic-event name="m1_b_2_alone" />
        <basic-event name="m1_b_common_cause" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="m3_is_left_out">
      <label>m3 is left out</label>
      <constant value="true" />
    </define-house-event>
    <define-basic-event name="m2_a">
      <label>m2 a</label>
      <float value="0.03" />
    </define-basic-event>
    <define-basic-event name="m1_b_1_alone">
      <label>m1 b 1 alone</label>
      <min>
        <div>
          <mul>
            <sub>
              <float value="1.0" />
              <float value="0.1" />
            </sub>
            <parameter name="m1_b_is_bad" />
          </mul>
          <sub>
            <float value="1.0" />
            <mul>
              <float value="0.1" />
              <parameter name="m1_b_is_bad" />
            </mul>
          </sub>
        </div>
        <float value="1.0" />
      </min>
    </define-basic-event>
    <define-basic-event name="m1_b_common_cause">
      <label>m1 b common cause</label>
      <mul>
        <float value="0.1" />
        <parameter name="m1_b_is_bad" />
      </mul>
    </define-basic-event>
    <define-basic-event name="m1_b_2_alone">
      <label>m1 b 2 alone</label>
      <min>
        <div>
          <mul>
            <sub>
              <float value="1.0" />
              <float value="0.1" />
            </sub>
            <parameter name="m1_b_is_bad" />
          </mul>
          <sub>
            <float value="1.0" />
            <mul>
              <float value="0.1" />
              <parameter name="m1_b_is_bad" />
            </mul>
          </sub>
        </div>
        <float value="1.0" />
      </min>
    </define-basic-event>
    <define-parameter name="m1_b_is_bad">
      <label>m1 b is bad</label>
      <float value="0.03" />
    </define-parameter>
  </model-data>
</opsa-mef>
