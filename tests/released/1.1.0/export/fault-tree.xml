<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="design">
    <label>The top event of 'today' is final_unavailability, for which nvpopt gives 0.000548143443. A fault tree has no mean over time, so this one gives final_unavailability, and not mean_unavailability.</label>
    <define-gate name="system_fails">
      <label>system fails</label>
      <gate name="group_14" />
    </define-gate>
    <define-gate name="group_14">
      <label>group 14</label>
      <and>
        <gate name="group_12" />
        <gate name="group_13" />
      </and>
    </define-gate>
    <define-gate name="group_12">
      <label>group 12</label>
      <or>
        <gate name="plant_south" />
        <gate name="group_7" />
      </or>
    </define-gate>
    <define-gate name="group_13">
      <label>group 13</label>
      <or>
        <gate name="group_11" />
        <gate name="group_9" />
      </or>
    </define-gate>
    <define-gate name="plant_south">
      <label>plant-south</label>
      <gate name="plant_south_vote_is_lost" />
    </define-gate>
    <define-gate name="group_7">
      <label>group 7</label>
      <or>
        <basic-event name="gateway" />
        <gate name="south_relay" />
      </or>
    </define-gate>
    <define-gate name="group_11">
      <label>group 11</label>
      <and>
        <gate name="north_control" />
        <gate name="group_10" />
      </and>
    </define-gate>
    <define-gate name="group_9">
      <label>group 9</label>
      <and>
        <gate name="plant_north" />
        <gate name="group_8" />
      </and>
    </define-gate>
    <define-gate name="plant_south_vote_is_lost">
      <label>plant-south vote is lost</label>
      <gate name="plant_south_fibre" />
    </define-gate>
    <define-gate name="south_relay">
      <label>south-relay</label>
      <gate name="south_relay_vote_is_lost" />
    </define-gate>
    <define-gate name="north_control">
      <label>north-control</label>
      <gate name="north_control_vote_is_lost" />
    </define-gate>
    <define-gate name="group_10">
      <label>group 10</label>
      <or>
        <gate name="cross_link" />
        <gate name="group_7" />
      </or>
    </define-gate>
    <define-gate name="plant_north">
      <label>plant-north</label>
      <gate name="plant_north_vote_is_lost" />
    </define-gate>
    <define-gate name="group_8">
      <label>group 8</label>
      <or>
        <gate name="cross_link" />
        <gate name="plant_south" />
      </or>
    </define-gate>
    <define-gate name="plant_south_fibre">
      <label>plant-south fibre</label>
      <or>
        <basic-event name="plant_south_fibre_down" />
        <basic-event name="duct" />
      </or>
    </define-gate>
    <define-gate name="south_relay_vote_is_lost">
      <label>south-relay vote is lost</label>
      <basic-event name="south_relay_radio" />
    </define-gate>
    <define-gate name="north_control_vote_is_lost">
      <label>north-control vote is lost</label>
      <basic-event name="north_control_fibre" />
    </define-gate>
    <define-gate name="cross_link">
      <label>cross-link</label>
      <gate name="cross_link_vote_is_lost" />
    </define-gate>
    <define-gate name="plant_north_vote_is_lost">
      <label>plant-north vote is lost</label>
      <gate name="plant_north_fibre" />
    </define-gate>
    <define-gate name="cross_link_vote_is_lost">
      <label>cross-link vote is lost</label>
      <basic-event name="cross_link_copper" />
    </define-gate>
    <define-gate name="plant_north_fibre">
      <label>plant-north fibre</label>
      <or>
        <basic-event name="plant_north_fibre_down" />
        <basic-event name="duct" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="gateway">
      <label>gateway</label>
      <GLM>
        <float value="0.0" />
        <float value="2.853881278538813e-06" />
        <float value="0.25" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
    <define-parameter name="time">
      <label>time</label>
      <float value="8760.0" />
    </define-parameter>
    <define-basic-event name="plant_south_fibre_down">
      <label>plant-south fibre down</label>
      <GLM>
        <float value="0.0" />
        <float value="2.2831050228310503e-05" />
        <float value="0.08333333333333333" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
    <define-basic-event name="duct">
      <label>duct</label>
      <GLM>
        <float value="0.0" />
        <float value="1.1415525114155251e-05" />
        <float value="0.020833333333333332" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
    <define-basic-event name="south_relay_radio">
      <label>south-relay radio</label>
      <GLM>
        <float value="0.0" />
        <float value="0.00022831050228310502" />
        <float value="0.3333333333333333" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
    <define-basic-event name="north_control_fibre">
      <label>north-control fibre</label>
      <GLM>
        <float value="0.0" />
        <float value="3.805175038051751e-05" />
        <float value="0.0625" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
    <define-basic-event name="cross_link_copper">
      <label>cross-link copper</label>
      <GLM>
        <float value="0.0" />
        <float value="5.7077625570776254e-05" />
        <float value="0.125" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
    <define-basic-event name="plant_north_fibre_down">
      <label>plant-north fibre down</label>
      <GLM>
        <float value="0.0" />
        <float value="2.2831050228310503e-05" />
        <float value="0.08333333333333333" />
        <parameter name="time" />
      </GLM>
    </define-basic-event>
  </model-data>
</opsa-mef>
